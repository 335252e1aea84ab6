"""Whether the fates survive other rates and other update schemes."""
