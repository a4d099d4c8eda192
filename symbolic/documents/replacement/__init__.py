"""The classic replacement policies, where a document names one."""
