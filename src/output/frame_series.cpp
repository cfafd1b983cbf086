#include "piola/output/frame_series.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <string_view>
#include <utility>

#include "piola/output/files.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t frame_format_version = 1;
constexpr std::string_view grid_start = "<Grid Name=\"step ";
constexpr std::string_view grid_end = "</Grid>\n";

std::string file_name(std::int64_t step) { return fmt::format("{:06}.h5", step); }

std::string data_item(const std::string& file, const Dataset& dataset, std::int64_t rows) {
  return fmt::format(R"(<DataItem Dimensions="{} {}" NumberType="{}" Precision="8" Format="HDF">{}:/{}</DataItem>)",
                     rows, dataset.columns,
                     std::holds_alternative<std::vector<double>>(dataset.values) ? "Float" : "Int", file, dataset.name);
}

/// Collective. The frame's part of the index.
std::string describe(MPI_Comm comm, const std::string& file, std::int64_t step, double time, const FieldFrame& frame) {
  const std::int64_t points = global_count(comm, frame.points.rows());
  const std::int64_t cells = global_count(comm, frame.cells.rows());
  const std::int64_t nodes = frame.cells.columns;
  std::string text = fmt::format("{}{}\" GridType=\"Uniform\">\n <Time Value=\"{}\"/>\n", grid_start, step, time);
  text += fmt::format(" <Topology TopologyType=\"{}\" NumberOfElements=\"{}\">{}</Topology>\n",
                      nodes == 3   ? "Edge_3"
                      : nodes == 6 ? "Triangle_6"
                                   : "Tetrahedron_10",
                      cells, data_item(file, frame.cells, cells));
  text += fmt::format(" <Geometry GeometryType=\"XYZ\">{}</Geometry>\n", data_item(file, frame.points, points));
  const auto add_field = [&](const Dataset& field, std::string_view centre, std::int64_t rows) {
    text += fmt::format(" <Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"{}\">{}</Attribute>\n", field.name,
                        field.columns == 1   ? "Scalar"
                        : field.columns == 3 ? "Vector"
                                             : "Tensor",
                        centre, data_item(file, field, rows));
  };
  for (const Dataset& field : frame.point_fields) add_field(field, "Node", points);
  for (const Dataset& field : frame.cell_fields) add_field(field, "Cell", cells);
  return text.append(grid_end);
}

}  // namespace

FrameSeries::FrameSeries(MPI_Comm comm, fs::path index, fs::path folder, std::int64_t last_step)
    : comm_(comm), index_(std::move(index)), folder_(std::move(folder)) {
  on_disk(comm_, [&] {
    read_index();
    grids_.erase(grids_.upper_bound(last_step), grids_.end());
    std::erase_if(grids_, [&](const auto& grid) { return !fs::exists(folder_ / file_name(grid.first)); });
    write_index();
    if (!fs::exists(folder_)) return;
    for (const fs::path& file : fs::directory_iterator(folder_)) {
      const std::int64_t step = std::atoll(file.filename().c_str());
      const fs::path frame = folder_ / file_name(step);
      if (is_leftover_of(file, frame) || (file == frame && step > last_step)) fs::remove(file);
    }
  });
  if (on_any_rank(comm_, grids_.contains(last_step))) last_step_ = last_step;
}

void FrameSeries::write(std::int64_t step, double time, FieldFrame frame) {
  const fs::path path = folder_ / file_name(step);
  const std::string grid = describe(comm_, folder_.filename() / path.filename(), step, time, frame);
  std::vector<Dataset> datasets = std::move(frame.point_fields);
  for (Dataset& field : frame.cell_fields) datasets.push_back(std::move(field));
  datasets.push_back(std::move(frame.points));
  datasets.push_back(std::move(frame.cells));

  on_disk(comm_, [&] { fs::create_directories(folder_); });
  write_partial_hdf5(
      comm_, path,
      {{"format", "piola frame"}, {"format_version", frame_format_version}, {"step", step}, {"time", time}}, datasets);
  on_disk(comm_, [&] {
    fs::rename(partial_path(path), path);
    grids_[step] = grid;
    write_index();
  });
  last_step_ = step;
}

void FrameSeries::read_index() {
  const std::string text = file_contents(index_);
  for (std::size_t start = text.find(grid_start); start != std::string::npos;
       start = text.find(grid_start, start + 1)) {
    const std::size_t end = text.find(grid_end, start);
    if (end == std::string::npos) break;
    grids_[std::atoll(&text[start + grid_start.size()])] = text.substr(start, end + grid_end.size() - start);
  }
}

void FrameSeries::write_index() const {
  if (grids_.empty()) {
    fs::remove(index_);
    return;
  }
  std::string text = fmt::format(R"(<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
<Information Name="piola_format_version" Value="{}"/>
<Grid Name="{}" GridType="Collection" CollectionType="Temporal">
)",
                                 frame_format_version, index_.stem().string());
  for (const auto& grid : grids_) text += grid.second;
  replace_file(index_, text + "</Grid>\n</Domain>\n</Xdmf>\n");
}

}  // namespace piola
