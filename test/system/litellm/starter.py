"""Imports LiteLLM once, which is most of a start, and forks a proxy for each line of input: its log, and its flags.

It prints each one's log and process id as it starts, and its log alone when it has ended.
"""

import gc
import json
import os
import sys
import threading

import litellm
import litellm.proxy.proxy_server


def tell(*words):
    os.write(1, f"{json.dumps(words)}\n".encode())


def watch(log, pid):
    tell(log, pid)
    os.waitpid(pid, 0)
    tell(log)


gc.freeze()
for line in sys.stdin:
    log, *flags = json.loads(line)
    if pid := os.fork():
        threading.Thread(target=watch, args=(log, pid)).start()
        continue
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    litellm.run_server(flags)
