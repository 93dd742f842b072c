import os, functools, collections
@functools.cache
def T(k, d): return type(d)(os.environ.get(k, d))
STAT = collections.Counter()
