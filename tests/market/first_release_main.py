"""The other end of `FirstRelease`. Here `gateway` and `tests.world` are that release's, and `office` is beside this."""

import pickle
import sys
from pathlib import Path

import msgspec
from office import Office
from tests.world import World

import gateway
from gateway import logs


def serve(home, calls, results):
    def answer(result):
        pickle.dump(result, results)
        results.flush()

    logs.configure("error")
    office = Office(World(home))
    answer((gateway.__file__, office.now))
    while calls.peek(1):
        office.now, name, arguments, options = pickle.load(calls)
        result = getattr(office, name)(*arguments, **options)
        # A contract has gained fields since, which only its stored form allows for.
        answer(msgspec.json.encode(result) if name == "history" else result)
    office.close()


if __name__ == "__main__":
    serve(Path(sys.argv[1]), sys.stdin.buffer, sys.stdout.buffer)
