"""The manual, which is installed so that the workbench can show it offline."""
