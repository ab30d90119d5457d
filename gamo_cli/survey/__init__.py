"""Testing on many codes whether a locality metric predicts performance."""
