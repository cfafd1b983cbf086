#include "piola/input/options/usual_options.hpp"

#include "piola/input/case/topics.hpp"

namespace piola {

const char* usual_mesh_weight(const Case& setup) {
  if (setup.manufactured != Manufactured::none) return "1";
  return setup.mesh_model == MeshModel::neo_hookean ? "1/distance^2" : "1/distance";
}

Options usual_options(const Options& given, const Case& setup) {
  Omissions usual(given);
  usual.offer("order", setup.order);
  usual.offer("traces", setup.traces == Traces::facet ? "facet" : "continuous");
  usual.offer("scheme", setup.scheme == Scheme::nonconservative ? "nonconservative" : "conservative");
  usual.offer("stabilization", setup.stabilization);
  for (const auto offer : {offer_mesh_defaults, offer_fluid_defaults, offer_solid_defaults, offer_condition_defaults,
                           offer_time_defaults, offer_output_defaults}) {
    offer(setup, usual);
  }
  return Options(usual.entries);
}

}  // namespace piola
