"""Views of lab files, rheograms and fits."""
