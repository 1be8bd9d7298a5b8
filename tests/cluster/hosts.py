"""Hosts with a name and a network of their own, which reach nothing but each other."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

from jobs import PATIENCE


class Host:
    """Namespaces without names, which vanish with their last process and so cannot be left over."""

    def __init__(self, name):
        self.name = name
        # cat holds them open, and ends with its input even if this process is killed.
        self.holder = subprocess.Popen(
            ["unshare", "--net", "--uts", "sh", "-ec", 'hostname "$0"; echo ready; exec cat', name],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        answer = self.holder.stdout.readline()
        assert answer == "ready\n", f"cannot make a network namespace, which needs root: {answer}"
        self.enter = ["nsenter", f"--target={self.holder.pid}", "--net", "--uts"]
        self.namespace = os.readlink(f"/proc/{self.holder.pid}/ns/net")
        assert self.namespace != os.readlink("/proc/self/ns/net")
        self.run("ip", "link", "set", "lo", "up")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in self.processes():  # such as one that has left its parent
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.holder.communicate()

    def processes(self):
        """The ids of all that run on this host."""
        found = []
        for pid in filter(str.isdigit, os.listdir("/proc")):
            with contextlib.suppress(OSError):
                if os.readlink(f"/proc/{pid}/ns/net") == self.namespace:
                    found.append(int(pid))
        return found

    def run(self, *words, status=0, **options):
        """The finished process, whose exit status is checked."""
        process = subprocess.run([*self.enter, *map(str, words)], stdin=subprocess.DEVNULL,
                                 capture_output=True, text=True, timeout=PATIENCE, **options)
        assert process.returncode == status, process.stdout + process.stderr
        return process

    def bytes_sent(self, device):
        lines = Path(f"/proc/{self.holder.pid}/net/dev").read_text().splitlines()
        counts = next(line.split(":")[1] for line in lines if line.split(":")[0].strip() == device)
        return int(counts.split()[8])
