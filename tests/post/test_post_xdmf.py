"""VTK's XDMF reader, which ParaView uses, puts each value of snapshots.xdmf in its place."""

import importlib

import numpy as np
import pytest

import harness
from post_helpers import sample_fixture  # noqa: F401


def xdmf_reader():
    for module, name in (("vtkIOXdmf2", "vtkXdmfReader"), ("vtkIOXdmf3", "vtkXdmf3Reader")):
        try:
            return getattr(importlib.import_module(f"vtkmodules.{module}"), name)()
        except ImportError:
            continue
    pytest.skip("needs VTK's XDMF reader, as in Debian's python3-paraview")


def blocks(reader):
    """By class. With particles the reader gives a tree of blocks, and without them the grid."""
    output = reader.GetOutputDataObject(0)
    if not output.IsA("vtkCompositeDataSet"):
        return {output.GetClassName(): output}
    found, leaves = {}, output.NewIterator()
    leaves.InitTraversal()
    while not leaves.IsDoneWithTraversal():
        found[leaves.GetCurrentDataObject().GetClassName()] = leaves.GetCurrentDataObject()
        leaves.GoToNextItem()
    return found


@pytest.mark.parametrize("run", ["xz", "xyz", "subset"])
def test_every_particle_has_its_position_and_values(sample, run):
    reader = xdmf_reader()
    from vtkmodules.util.numpy_support import vtk_to_numpy

    output = sample(run)
    reader.SetFileName(str(output.folder / "snapshots.xdmf"))
    reader.UpdateInformation()
    for raw in map(harness.read_snapshot, output.snapshot_paths):
        reader.UpdateTimeStep(raw["time"])
        points = blocks(reader)["vtkUnstructuredGrid"]
        order = np.argsort(vtk_to_numpy(points.GetPointData().GetArray("id")))
        np.testing.assert_allclose(vtk_to_numpy(points.GetPoints().GetData())[order].T,
                                   [raw[f"particles/{axis}"] for axis in "xyz"], atol=1e-6)
        for name in ("id", "species", "v_x", "v_y", "v_z"):
            np.testing.assert_array_equal(vtk_to_numpy(points.GetPointData().GetArray(name))[order],
                                          raw[f"particles/{name}"])


@pytest.mark.parametrize("run", ["light", "xz", "xy", "xyz", "layer"])
def test_every_cell_has_its_position_and_values(sample, run):
    reader = xdmf_reader()
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkCellCenters

    output = sample(run)
    reader.SetFileName(str(output.folder / "snapshots.xdmf"))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS())
    assert len(times) == len(output.snapshot_paths)
    for index, time in enumerate(times):
        raw = output.snapshot(index)
        assert time == pytest.approx(raw["time"])
        reader.UpdateTimeStep(time)
        grid = blocks(reader)["vtkImageData"]
        centres = vtkCellCenters()
        centres.SetInputData(grid)
        centres.Update()
        z, y, x = np.meshgrid(raw["z"], raw["y"], raw["x"], indexing="ij")
        np.testing.assert_allclose(vtk_to_numpy(centres.GetOutput().GetPoints().GetData()),
                                   np.column_stack([x.ravel(), y.ravel(), z.ravel()]), atol=1e-6)
        datasets = {name: name for name in harness.VARIABLES}
        if run == "layer":
            datasets["rho_p_1"] = "species/1/rho_p"
        for name, dataset in datasets.items():
            np.testing.assert_array_equal(vtk_to_numpy(grid.GetCellData().GetArray(name)),
                                          raw[dataset].ravel())
