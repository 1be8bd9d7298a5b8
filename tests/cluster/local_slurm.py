"""A real Slurm of one node, on a host that has only loopback, with all its state in one folder."""

import contextlib
import os
import signal
import tempfile
import time
from pathlib import Path

from hosts import Host
from jobs import PATIENCE, Job

CONFIGURATION = """
ClusterName=streamsim
SlurmctldHost=localhost
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
NodeName=localhost CPUs=32
PartitionName=main Nodes=localhost Default=YES
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
# The node claims as many processors as the job script asks for.
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1

AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
TmpFS={home}
MailProg=/bin/true

# These leave the machine's control groups alone.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
"""

OPEN_MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_hwloc_base_binding_policy": "none",
            "OMPI_MCA_mpi_yield_when_idle": "1", "OMPI_MCA_pml": "ob1"}


class LocalSlurm:
    def __enter__(self):
        with contextlib.ExitStack() as self.cleanup:
            self.start()
            self.cleanup = self.cleanup.pop_all()
        return self

    def __exit__(self, *_):
        self.cleanup.close()

    def start(self):
        # munged wants a path that all can reach, which pytest's folders are not.
        self.home = Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        self.home.chmod(0o755)
        (self.home / "slurm.conf").write_text(CONFIGURATION.format(home=self.home))
        # Nothing may point the commands at a Slurm that the machine belongs to.
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SRUN"))}
        self.env.update(OPEN_MPI, SLURM_CONF=str(self.home / "slurm.conf"), TMPDIR=str(self.home))

        self.host = self.cleanup.enter_context(Host("localhost"))
        # Slurm asks getaddrinfo for configured families only, and 127.0.0.1 does not count.
        self.host.run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")

        self.daemons = []
        (self.home / "spool").mkdir()
        key = self.home / "munge.key"
        key.touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        self.start_daemon("munged", "--foreground", f"--key-file={key}",
                          *(f"--{option}={self.home}/munge.{option}"
                            for option in ["socket", "pid-file", "seed-file"]))
        self.wait_until((self.home / "munge.socket").exists)
        self.start_daemon("slurmctld", "-D")
        self.start_daemon("slurmd", "-D")
        self.wait_until(lambda: self.run("sinfo", "-h", "-o", "%T").stdout == "idle\n",
                        interval=0.2)
        self.cleanup.callback(self.cancel_jobs)

    def start_daemon(self, *words):
        daemon = Job([*self.host.enter, *words], None, env=self.env, cwd=self.home)
        self.daemons.append(self.cleanup.enter_context(daemon))
        self.cleanup.callback(daemon.finish)
        self.cleanup.callback(daemon.send, signal.SIGTERM)

    def cancel_jobs(self):
        self.run("scancel", "--partition=main")
        self.wait_until_idle()

    def run(self, *words, variables=None, **options):
        return self.host.run(*words, env={**self.env, **(variables or {})}, **options)

    def wait_until(self, condition, patience=PATIENCE, interval=0.02):
        deadline = time.monotonic() + patience
        while not condition():
            alive = all(daemon.process.poll() is None for daemon in self.daemons)
            assert alive and time.monotonic() < deadline, "\n".join(
                daemon.text for daemon in self.daemons)
            time.sleep(interval)

    def wait_until_idle(self, patience=PATIENCE):
        self.wait_until(lambda: not self.run("squeue", "-h").stdout, patience, interval=0.5)

    @property
    def states(self):
        """Those of all jobs so far, oldest first."""
        return self.run("squeue", "-h", "--states=all", "--sort=i", "-o", "%T").stdout.split()
