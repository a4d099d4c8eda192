"""Age replacement on a state graph."""
