"""Reference points and catch options, as ICES defines them."""
