"""Numbers, tables and TOML as users write them."""
