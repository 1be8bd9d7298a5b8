// Parallel HDF5 hangs or crashes when some ranks fail in its metadata calls. So the root alone lays
// the file out and reserves its space, and the ranks together only fill in the numbers.

#include "streamsim/io/snapshot_writer.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <hdf5_hl.h>
#include <unistd.h>

#include <thread>

#include "streamsim/config/errors.hpp"
#include "streamsim/config/run_file.hpp"
#include "streamsim/diagnostics/series.hpp"
#include "streamsim/io/files.hpp"
#include "streamsim/io/snapshot_format.hpp"

namespace streamsim {
namespace {

SnapshotHeader header_of(State& state) {
  SnapshotHeader header{to_json(state.parameters),
                        state.clock,
                        state.mesh.world.max(state.dust().survey().drag_load),
                        state.mesh.split,
                        {}};
  for (int s = 0; s < state.species_count(); ++s) {
    for (const Index count :
         state.mesh.world.gather(state.particles ? state.particles->set(s).size() : 0))
      header.particle_counts.push_back(count);
  }
  return header;
}

void lay_out(const fs::path& path, const SnapshotHeader& header, const SnapshotLayout& layout) {
  const std::vector<h5::Dataset> datasets = layout.all();
  Index bytes = 16384 + std::ssize(header.parameters) + 8 * std::ssize(header.particle_counts);
  for (const h5::Dataset& dataset : datasets) bytes += 1024 + 8 * Box{{}, dataset.shape}.count();
  fs::remove(path);  // a killed run's last rank may still be writing to it
  Descriptor(path, O_WRONLY | O_CREAT).reserve(bytes);

  h5::Handle file = h5::create_file(path);
  header.write(file);
  const auto open = [&](const h5::Dataset& dataset) {
    return h5::Handle(H5Dopen2(file, dataset.path.c_str(), H5P_DEFAULT));
  };
  for (const h5::Dataset& dataset : datasets) h5::create_dataset(file, dataset).close();
  for (const Axis axis : axes) {
    const h5::Handle scale = open(layout.coordinate(axis));
    const std::string name = layout.coordinate(axis).path;
    h5::check(H5DSset_scale(scale, name.c_str()));
    for (const h5::Dataset& dataset : datasets)
      if (dataset.is_field) h5::check(H5DSattach_scale(open(dataset), scale, Z - axis));
  }
  file.close();
  // Creating the file gave the space back.
  Descriptor(path, O_WRONLY).reserve(Index(fs::file_size(path)));
}

/// ROMIO reads a colon in a path as the name of a file system, so files are opened from their
/// folder.
h5::Handle open_for_all_ranks(const fs::path& path, const Communicator& world) {
  const h5::Handle access(H5Pcreate(H5P_FILE_ACCESS));
  h5::check(H5Pset_fapl_mpio(access, world.handle(), MPI_INFO_NULL));
  std::optional<Descriptor> start;
  world.together([&] {
    start.emplace(".", O_RDONLY);
    Descriptor(path, O_WRONLY).sync();  // every rank sees the file, or none goes on
  });
  fs::current_path(fs::absolute(path).parent_path());
  const hid_t file = H5Fopen(path.filename().c_str(), H5F_ACC_RDWR, access);
  if (fchdir(start->number()) != 0) throw std::runtime_error("the working directory is gone");
  std::optional<h5::Handle> opened;
  world.together([&] { opened.emplace(file); });
  return std::move(*opened);
}

std::string failed_write(const fs::path& path, const std::string& cause) {
  return fmt::format("cannot write {}: {}. Check the disk and its quota, then go on with --resume.",
                     path.string(), cause);
}

bool completes_within(MPI_Request& request, double seconds) {
  int complete = 0;
  for (const Stopwatch watch; complete == 0 && watch.seconds() < seconds;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    check_mpi(MPI_Test(&request, &complete, MPI_STATUS_IGNORE));
  }
  return complete != 0;
}

/// Fills in datasets collectively, and sums their checksum.
class Filler {
 public:
  Filler(const fs::path& path, const Communicator& world)
      : path_(path),
        world_(world),
        file_(open_for_all_ranks(path, world)),
        transfer_(H5Pcreate(H5P_DATASET_XFER)) {
    h5::check(H5Pset_dxpl_mpio(transfer_, H5FD_MPIO_COLLECTIVE));
  }

  /// Writes value(i, j, k) over this rank's box of the dataset, which may be empty.
  template <class Value>
  void fill(const h5::Dataset& dataset, const Box& box, Value&& value) {
    std::optional<h5::Handle> opened;
    world_.together([&] { opened.emplace(H5Dopen2(file_, dataset.path.c_str(), H5P_DEFAULT)); });
    std::vector<Box> pieces = h5::pieces(box);
    pieces.resize(std::size_t(world_.max(double(pieces.size()))), Box{});  // all join every write
    for (const Box& piece : pieces) {
      values_.resize(piece.count() + 1);
      std::uint64_t* next = values_.data();
      for_each_row(piece, [&](Index j, Index k) {
        for (Index i = piece.begin[X]; i < piece.end[X]; ++i)
          *next++ = std::bit_cast<std::uint64_t>(value(i, j, k));
      });
      checksum_ += hash_box(dataset, piece, values_.data());
      collectively([&] { h5::write_box(*opened, dataset, piece, values_.data(), transfer_); });
    }
  }

  /// Returns the datasets' checksum.
  std::uint64_t finish() {
    collectively([&] { h5::check(H5Fflush(file_, H5F_SCOPE_GLOBAL)); });
    collectively([&] { file_.close(); });
    return world_.wrapping_sum(checksum_);
  }

 private:
  /// A rank that fails leaves a collective call of HDF5 early, and the others may wait in it for
  /// ever. If they do not come out, this rank throws alone, which aborts the job.
  void collectively(const std::function<void()>& call) {
    std::optional<std::string> cause;
    try {
      call();
    } catch (const std::exception& error) {
      cause = error.what();
    }
    MPI_Request all_out{};
    check_mpi(MPI_Ibarrier(world_.handle(), &all_out));
    if (cause && !completes_within(all_out, 2)) {
      // Of several ranks that failed, the one that removes the file speaks for all.
      const bool another_speaks = unlink(path_.c_str()) != 0 && errno == ENOENT;
      if (!another_speaks || !completes_within(all_out, 60)) {
        file_.abandon();  // closing is collective too
        throw std::runtime_error(failed_write(path_, *cause));
      }
    }
    check_mpi(MPI_Wait(&all_out, MPI_STATUS_IGNORE));
    world_.together([&] {
      if (cause) throw std::runtime_error(*cause);
    });
  }

  fs::path path_;
  const Communicator& world_;
  h5::Handle file_;
  h5::Handle transfer_;
  std::vector<std::uint64_t> values_;
  std::uint64_t checksum_ = 0;
};

void fill_grid(State& state, const SnapshotLayout& layout, Filler& filler) {
  const Mesh& mesh = state.mesh;
  for (const Axis axis : axes) {
    const Box all{{}, {mesh.world.is_root() ? mesh.grid.cells[axis] : 0, 1, 1}};
    filler.fill(layout.coordinate(axis), all,
                [&](Index i, Index, Index) { return mesh.grid.centre(axis, i); });
  }
  const Index3& first = mesh.block.begin;
  const auto values_of = [&](const Field& field, int c) {
    return [&, c](Index i, Index j, Index k) {
      return field.row(c, j - first[Y], k - first[Z])[i - first[X]];
    };
  };
  for (int c = 0; c < 4; ++c)
    filler.fill(layout.gas_state(c), mesh.block, values_of(state.gas.state(), c));
  if (mesh.disk.stratified) {
    const auto relative = values_of(state.gas.state(), density_component);
    filler.fill(layout.gas(density_component), mesh.block, [&](Index i, Index j, Index k) {
      return mesh.background_density(k - first[Z]) * relative(i, j, k);
    });
  }
  for (const std::optional<int> species : total_and_species(state.species_count())) {
    const Field& dust = state.dust_on_grid(species);
    for (int c = 0; c < 4; ++c)
      filler.fill(layout.dust(species, c), mesh.block, values_of(dust, c));
  }
}

void fill_particles(State& state, const SnapshotHeader& header, const SnapshotLayout& layout,
                    Filler& filler) {
  for (int s = 0; s < state.species_count(); ++s) {
    const ParticleSet& set = state.particles->set(s);
    const std::pair<Index, Index> range = header.particle_range(s, state.mesh.world.rank());
    const auto column = [&](int number, auto&& of) {
      filler.fill(layout.particle(number), {{range.first, 0, 0}, {range.second, 1, 1}},
                  [&](Index n, Index, Index) { return of(set.get(n - range.first)); });
    };
    column(SnapshotLayout::id, [](const Particle& particle) { return particle.id; });
    column(SnapshotLayout::species, [&](const Particle&) { return Index{s}; });
    for (const int axis : axes) {
      column(SnapshotLayout::position + axis,
             [&](const Particle& particle) { return particle.x[axis]; });
      column(SnapshotLayout::velocity + axis,
             [&](const Particle& particle) { return particle.v[axis]; });
    }
  }
}

void write_and_verify(State& state, const fs::path& path) {
  const Communicator& world = state.mesh.world;
  const SnapshotLayout layout(state.parameters);
  SnapshotHeader header = header_of(state);
  world.on_root([&] { lay_out(path, header, layout); });
  {
    Filler filler(path, world);
    fill_grid(state, layout, filler);
    if (state.particles) fill_particles(state, header, layout, filler);
    header.checksum = filler.finish() + header.hash();
  }
  world.on_root([&] {
    h5::Handle file = h5::open_file(path, H5F_ACC_RDWR);
    header.write(file);
    file.close();
  });
  if (!checksum_matches(path, header, layout, world))
    throw RunError("it reads back differently from what was written");
}

}  // namespace

void write_partial_snapshot(State& state, const fs::path& path) {
  try {
    write_and_verify(state, partial_path(path));
  } catch (const RunError& error) {
    if (state.mesh.world.is_root()) unlink(partial_path(path).c_str());
    if (std::string_view(error.what()).starts_with("cannot write")) throw;
    throw RunError(failed_write(path, error.what()));
  }
}

}  // namespace streamsim
