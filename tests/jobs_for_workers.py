"""Worker processes must be able to import what they run, which a test module does not allow."""

from collections import Counter

_LOADS = Counter()


class CountedPayload:
    def __init__(self, name):
        self.name = name

    def __setstate__(self, state):
        vars(self).update(state)
        _LOADS[self.name] += 1


def loads_in_this_process(payload, job):
    return _LOADS[payload.name]
