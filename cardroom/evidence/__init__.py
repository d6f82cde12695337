"""Evidence bundles. Writing one needs the books; checking one must not even import Django."""
