"""Two nodes that talk over TCP give the same bits as one node's shared memory."""

import shlex

import numpy as np
import pytest

from harness import BINARY, PARAMS, Output, overrides, run
from hosts import Host
from jobs import HASTY, PATIENCE, Job, assert_same_files

DEVICE = "wire"
ADDRESSES = ["192.0.2.1", "192.0.2.2"]  # reserved for examples, and known only to the two hosts

# The dust is thin, so the ranks at the mid-plane hold nearly all of it.
SHEARED_LAYER = {
    "grid.cells": [16, 12, 32], "grid.size": [0.2, 0.15, 0.4], "particles.per_cell": 4,
    "dust.stopping_time": [0.3, 1], "dust.metallicity": [0.01, 0.02], "initial.noise": 0.01,
    "initial.scale_height": 0.02, "time.end": 1, "output.snapshot_every": 0.25,
    "output.series_every": 0.125}


class TwoNodes:
    def __init__(self, hosts, home):
        self.hosts = hosts
        hosts[0].run("ip", "link", "add", DEVICE, "type", "veth",
                     "peer", "name", DEVICE, "netns", hosts[1].holder.pid)
        for host, address in zip(hosts, ADDRESSES):
            host.run("ip", "address", "add", f"{address}/24", "dev", DEVICE)
            host.run("ip", "link", "set", DEVICE, "up")
        # Stands in for ssh, by which mpirun starts its daemon on the other node.
        self.remote_shell = home / "remote_shell"
        self.remote_shell.write_text(
            f'#!/bin/sh\nshift\nexec {shlex.join(hosts[1].enter)} sh -c "$*"\n')
        self.remote_shell.chmod(0o755)

    def run(self, folder, settings, ranks):
        """Deals the ranks out in turn, so that most neighbours are on different nodes."""
        options = {"plm_rsh_agent": self.remote_shell, "btl": "self,vader,tcp",
                   "btl_tcp_if_include": DEVICE, "oob_tcp_if_include": DEVICE,
                   "mpi_yield_when_idle": 1}
        words = [*self.hosts[0].enter, "mpirun", "--allow-run-as-root", "-n", str(ranks),
                 "--host", ",".join(f"{address}:{ranks}" for address in ADDRESSES),
                 "--map-by", "node", "--bind-to", "none",
                 BINARY, PARAMS / "stratified.yaml", "-o", folder, *overrides(settings), "--resume"]
        env = {**HASTY, **{f"OMPI_MCA_{name}": str(value) for name, value in options.items()}}
        with Job(words, folder, env=env) as job:
            assert job.finish() == 0, job.text
        return Output(folder)


@pytest.fixture
def nodes(tmp_path):
    with Host("first") as first, Host("second") as second:
        yield TwoNodes([first, second], tmp_path)


@pytest.mark.parametrize("split", [[1, 1, 3], [1, 1, 4], [2, 1, 2]], ids=str)
def test_two_nodes_match_shared_memory(tmp_path, nodes, split):
    settings, ranks = {**SHEARED_LAYER, "parallel.ranks": split}, int(np.prod(split))
    expected = run("stratified", tmp_path / "memory", settings, ranks=ranks, env=HASTY,
                   timeout=PATIENCE)

    half = {**settings, "time.max_steps": expected.summary["steps"] // 2}
    assert nodes.run(tmp_path / "tcp", half, ranks).summary["status"] == "stopped"
    resumed = nodes.run(tmp_path / "tcp", settings, ranks)

    assert resumed.summary["status"] == "finished" and resumed.summary["split"] == split
    assert_same_files(resumed, expected)
    sent = [host.bytes_sent(DEVICE) for host in nodes.hosts]
    assert min(sent) > 1e6, "starting the ranks alone takes far less"
