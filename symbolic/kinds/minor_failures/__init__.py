"""A unit with minor and major failures: periodic maintenance and missions."""
