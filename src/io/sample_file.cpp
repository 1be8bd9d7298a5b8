#include "streamsim/io/sample_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "streamsim/io/dataset_filler.hpp"

namespace streamsim {
namespace {

using Extents = std::array<hsize_t, 2>;

Extents extents_of(hid_t dataset) {
  Extents extents{0, 1};
  h5::check(H5Sget_simple_extent_dims(h5::Handle(H5Dget_space(dataset)), extents.data(), nullptr));
  return extents;
}

/// `time` is a list, and the others are tables.
h5::Handle open_or_create(hid_t file, const std::string& name, hsize_t width) {
  if (h5::has_dataset(file, name)) return h5::Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const int rank = name == "time" ? 1 : 2;
  const Extents empty{0, width}, most{H5S_UNLIMITED, width},
      chunk{std::clamp<hsize_t>(4096 / width, 1, 256), width};
  const h5::Handle link(H5Pcreate(H5P_LINK_CREATE)), layout(H5Pcreate(H5P_DATASET_CREATE));
  h5::check(H5Pset_create_intermediate_group(link, 1));
  h5::check(H5Pset_chunk(layout, rank, chunk.data()));
  return h5::Handle(H5Dcreate2(file, name.c_str(), H5T_NATIVE_DOUBLE,
                               h5::Handle(H5Screate_simple(rank, empty.data(), most.data())), link,
                               layout, H5P_DEFAULT));
}

void append_rows(hid_t file, const std::vector<Sample>& rows) {
  for (std::size_t n = 0; !rows.empty() && n < rows[0].size(); ++n) {
    std::vector<double> values;
    for (const Sample& row : rows)
      values.insert(values.end(), row[n].second.begin(), row[n].second.end());
    const Extents added{rows.size(), rows[0][n].second.size()};
    h5::Handle dataset = open_or_create(file, rows[0][n].first, added[1]);
    const Extents start{extents_of(dataset)[0], 0}, grown{start[0] + added[0], added[1]};
    if (extents_of(dataset)[1] != added[1])
      throw std::runtime_error("its rows have another length; move it away");
    h5::check(H5Dset_extent(dataset, grown.data()));
    const h5::Handle space(H5Dget_space(dataset));
    h5::check(
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, added.data(), nullptr));
    h5::check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE,
                       h5::Handle(H5Screate_simple(2, added.data(), nullptr)), space, H5P_DEFAULT,
                       values.data()));
    dataset.close();
  }
}

/// Of those that grow.
void shorten_datasets(hid_t group, hsize_t rows) {
  H5G_info_t info{};
  h5::check(H5Gget_info(group, &info));
  for (hsize_t n = 0; n < info.nlinks; ++n) {
    const h5::Handle object(H5Oopen_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, n, H5P_DEFAULT));
    if (H5Iget_type(object) == H5I_GROUP) {
      shorten_datasets(object, rows);
    } else if (H5Pget_layout(h5::Handle(H5Dget_create_plist(object))) == H5D_CHUNKED) {
      h5::check(H5Dset_extent(object, Extents{rows, extents_of(object)[1]}.data()));
    }
  }
}

}  // namespace

void SampleFile::truncate(const fs::path& path, double time) {
  if (!fs::exists(path)) return;
  try {
    std::vector<double> times;
    {
      const h5::Handle file = h5::open_file(path), dataset(H5Dopen2(file, "time", H5P_DEFAULT));
      times.resize(extents_of(dataset)[0]);
      h5::check(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, times.data()));
    }
    if (times.empty() || times.back() <= time) return;
    fs::copy_file(path, partial_path(path), fs::copy_options::overwrite_existing);
    h5::Handle twin = h5::open_file(partial_path(path), H5F_ACC_RDWR);
    shorten_datasets(twin, std::ranges::upper_bound(times, time) - times.begin());
    twin.close();
    publish(path);
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("cannot go on with {}: {}. Restore it or move it away.",
                                         path.string(), error.what()));
  }
}

SampleFile::SampleFile(fs::path path, std::string parameters, Preamble preamble)
    : path_(std::move(path)), parameters_(std::move(parameters)), preamble_(std::move(preamble)) {}

SampleFile::~SampleFile() { unlink(partial_path(path_).c_str()); }

void SampleFile::append(double time, Sample sample) {
  sample.emplace_back("time", std::vector{time});
  pending_.push_back(std::move(sample));
  if (since_flush_.seconds() > 2) flush();
}

void SampleFile::start_twin() {
  twin_lacks_.clear();
  fs::remove(partial_path(path_));
  if (fs::exists(path_)) return void(fs::copy_file(path_, partial_path(path_)));
  h5::Handle file = h5::create_file(partial_path(path_));
  h5::write_text(file, "parameters", parameters_);
  preamble_(file);
  file.close();
}

// Without hard links there is no twin to keep, and each flush copies the file.
void SampleFile::trade_names() {
  const fs::path second_name = partial_path(partial_path(path_));
  std::error_code no_link;
  fs::create_hard_link(path_, second_name, no_link);
  publish(path_);
  has_twin_ = !no_link;
  if (has_twin_) fs::rename(second_name, partial_path(path_));
}

void SampleFile::flush() {
  if (pending_.empty()) return;
  try {
    if (!has_twin_) start_twin();
    h5::Handle twin = h5::open_file(partial_path(path_), H5F_ACC_RDWR);
    append_rows(twin, twin_lacks_);
    append_rows(twin, pending_);
    twin.close();
    trade_names();
  } catch (const std::exception& error) {
    throw std::runtime_error(failed_write(path_, error.what()));
  }
  twin_lacks_ = std::exchange(pending_, {});
  since_flush_ = {};
}

}  // namespace streamsim
