"""The smallest edit that makes a false claim true."""
