"""Measures of a code's locality. A package named `locality` would hide the public function of that name."""
