"""Files from and for other tools: traces and spec tables."""
