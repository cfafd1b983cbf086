#include "piola/output/frames/frame_series.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <string_view>
#include <utility>

#include "piola/output/frames/vtkhdf.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/storage/files.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t frame_format_version = 1;
constexpr std::string_view grid_start = "<Grid Name=\"step ";
constexpr std::string_view grid_end = "</Grid>\n";

std::string file_name(std::int64_t step, FrameFormat format) {
  return fmt::format("{:06}.{}", step, format == FrameFormat::xdmf ? "h5" : "vtkhdf");
}

std::string data_item(const std::string& file, const Dataset& dataset, std::int64_t rows) {
  return fmt::format(R"(<DataItem Dimensions="{} {}" NumberType="{}" Precision="{}" Format="HDF">{}:/{}</DataItem>)",
                     rows, dataset.columns,
                     std::holds_alternative<std::vector<std::int64_t>>(dataset.values) ? "Int" : "Float",
                     dataset.bytes_per_number(), file, dataset.name);
}

/// Collective. The frame's entry in the XDMF index.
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

/// The text between the first `before` and the next `after`; empty if either is missing.
std::string between(const std::string& text, std::string_view before, char after) {
  const std::size_t found = text.find(before);
  const std::size_t end = found == std::string::npos ? found : text.find(after, found + before.size());
  return end == std::string::npos ? "" : text.substr(found + before.size(), end - found - before.size());
}

/// The file of an entry in the XDMF index, relative to the index.
fs::path file_of(const std::string& grid) { return between(grid, R"(Format="HDF">)", ':'); }

/// The same frame's entry in the series.
std::string series_entry(const std::string& grid) {
  return fmt::format("\n  {{\"name\": \"{}\", \"time\": {}}}", file_of(grid).string(),
                     between(grid, "<Time Value=\"", '"'));
}

void round_to_single(Dataset& dataset) {
  const std::vector<double>& values = std::get<std::vector<double>>(dataset.values);
  dataset.values = std::vector<float>(values.begin(), values.end());
}

}  // namespace

fs::path series_index(fs::path index) { return index.replace_extension(".vtkhdf.series"); }

FrameSeries::FrameSeries(MPI_Comm comm, const fs::path& index, fs::path folder, const OutputSettings& settings,
                         std::int64_t last_step)
    : comm_(comm), folder_(std::move(folder)), format_(settings.format), single_precision_(settings.single_precision) {
  on_disk(comm_, [&] {
    open_indices(index, last_step);
    remove_frames_after(last_step);
  });
  last_step_ = on_any_rank(comm_, last_step_ == last_step) ? last_step : -1;
}

void FrameSeries::open_indices(const fs::path& index, std::int64_t last_step) {
  const std::string text = file_contents(index);
  std::vector<std::string> grids;
  std::vector<std::string> series;
  for (std::size_t start = text.find(grid_start); start != std::string::npos;
       start = text.find(grid_start, start + 1)) {
    const std::size_t end = text.find(grid_end, start);
    if (end == std::string::npos) break;
    const std::string grid = text.substr(start, end + grid_end.size() - start);
    const std::int64_t step = std::atoll(&grid[grid_start.size()]);
    if (step > last_step || !fs::is_regular_file(folder_ / file_of(grid).filename())) continue;
    grids.push_back(grid);
    if (file_of(grid).filename() == file_name(step, FrameFormat::vtkhdf)) series.push_back(series_entry(grid));
    last_step_ = step;
  }
  const std::string head = fmt::format(R"(<?xml version="1.0"?>
<Xdmf Version="3.0">
<Domain>
<Information Name="piola_format_version" Value="{}"/>
<Grid Name="{}" GridType="Collection" CollectionType="Temporal">
)",
                                       frame_format_version, index.stem().string());
  xdmf_.emplace(index, head, "", "\n</Grid>\n</Domain>\n</Xdmf>\n", grids);
  series_.emplace(series_index(index), R"({"file-series-version": "1.0", "files": [)", ",", "\n]}\n", series);
}

void FrameSeries::remove_frames_after(std::int64_t last_step) const {
  if (!fs::exists(folder_)) return;
  for (const fs::path& file : fs::directory_iterator(folder_)) {
    const std::int64_t step = std::atoll(file.filename().c_str());
    for (const FrameFormat format : {FrameFormat::xdmf, FrameFormat::vtkhdf}) {
      const fs::path frame = folder_ / file_name(step, format);
      if (is_leftover_of(file, frame) || (file == frame && step > last_step)) fs::remove(file);
    }
  }
}

void FrameSeries::write(std::int64_t step, double time, FieldFrame frame) {
  if (single_precision_) {
    round_to_single(frame.points);
    for (Dataset& field : frame.point_fields) round_to_single(field);
  }
  const fs::path path = folder_ / file_name(step, format_);
  const std::string grid = describe(comm_, folder_.filename() / path.filename(), step, time, frame);
  Attributes attributes{
      {"format", "piola frame"}, {"format_version", frame_format_version}, {"step", step}, {"time", time}};
  std::vector<Dataset> datasets;
  if (format_ == FrameFormat::vtkhdf) add_vtkhdf_grid(comm_, frame, attributes, datasets);
  for (Dataset& field : frame.point_fields) datasets.push_back(std::move(field));
  for (Dataset& field : frame.cell_fields) datasets.push_back(std::move(field));
  datasets.push_back(std::move(frame.points));
  datasets.push_back(std::move(frame.cells));

  on_disk(comm_, [&] { fs::create_directories(folder_); });
  const fs::path partial = write_partial_hdf5(comm_, path, attributes, datasets, Durability::cached);
  on_disk(comm_, [&] {
    fs::rename(partial, path);
    xdmf_->add(grid);
    if (format_ == FrameFormat::vtkhdf) series_->add(series_entry(grid));
  });
  last_step_ = step;
}

}  // namespace piola
