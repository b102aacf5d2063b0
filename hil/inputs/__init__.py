"""Users' YAML files (plans, benches, parts, trunks), read and checked."""
