"""Algorithms written on the public class AskTell: the user's own, and some of the built-in ones."""
