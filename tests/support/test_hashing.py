"""Seeds come from digests, so a digest that changed would change every result."""

import threading
from pathlib import PurePosixPath

from gamo_cli.support.hashing import digest, digest_of_object


def test_digests_are_those_of_every_release():
    assert digest(b"gamo") == "15d468ce868ec46f37a75f0e414f8514"
    assert digest({"b": [1, 2.5, None], 3: "é"}) == "3cf9d93eb267f196de3bf8e28790c256"
    assert digest("sa") == "cf30547febde8bb3ebf737719c6eb6bf"
    assert digest_of_object({"k": [1, 2]}) == "0661421e2e68cc8798353032353eeddc"


def test_an_objects_digest_does_not_depend_on_the_name_of_its_folder():
    def digest_in(folder, file):
        return digest_of_object([PurePosixPath, f"{folder}/{file}"], folder)

    long_folder = "/projects" * 40
    assert digest_in("/short", "data.csv") == digest_in(long_folder, "data.csv")
    assert digest_in("/short", "data.csv") != digest_in("/short", "other.csv")


def test_an_object_that_cannot_be_pickled_matches_nothing():
    lock = threading.Lock()
    assert digest_of_object(lock) != digest_of_object(lock)
