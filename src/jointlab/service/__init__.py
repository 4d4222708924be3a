"""Jobs, uploads and tokens: the service without HTTP."""
