"""Views of stock, checks and calibration."""
