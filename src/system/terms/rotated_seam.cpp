#include "piola/system/terms/rotated_seam.hpp"

#include <algorithm>
#include <unordered_map>

namespace piola {
namespace {

class WithoutImages final : public Term {
 public:
  WithoutImages(std::shared_ptr<Term> term, const Model& model)
      : term_(std::move(term)), layout_(model.layout), dim_(model.size.dim) {
    const auto is_image = [this](PetscInt i) { return layout_.is_image(i); };
    for (PetscInt number = 0; number < term_->element_count(); ++number) {
      const Element seen = term_->element(number);
      if (std::ranges::none_of(seen.rows, is_image) && std::ranges::none_of(seen.columns, is_image)) continue;
      Indices& indices = at_seam_[number];
      for (const PetscInt i : seen.rows) indices.rows.push_back(layout_.original(i));
      for (const PetscInt i : seen.columns) indices.columns.push_back(layout_.original(i));
    }
  }

  [[nodiscard]] const char* name() const override { return term_->name(); }
  [[nodiscard]] bool is_symmetric() const override { return term_->is_symmetric(); }
  void begin(const Stage& stage) override { term_->begin(stage); }
  void add_residual(const LocalState& state, Residual& residual) override { term_->add_residual(state, residual); }
  [[nodiscard]] PetscInt element_count() const override { return term_->element_count(); }

  [[nodiscard]] Element element(PetscInt number) const override {
    const Element seen = term_->element(number);
    const auto found = at_seam_.find(number);
    return found == at_seam_.end() ? seen : Element{found->second.rows, found->second.columns, seen.own};
  }

  void jacobian(const LocalState& state, PetscInt number, Matrix block) override {
    term_->jacobian(state, number, block);
    if (!at_seam_.contains(number)) return;
    const Element seen = term_->element(number);
    rotate(seen.rows, block.data, block.stride, block.columns, 1);
    rotate(seen.columns, block.data, 1, block.rows, block.stride);
  }

 private:
  struct Indices {
    std::vector<PetscInt> rows, columns;
  };

  /// Multiplies each image's components by R^T, in `count` vectors that start `spacing` apart. The entries of a vector
  /// belong to the `indices`, and lie `stride` apart.
  void rotate(std::span<const PetscInt> indices, double* data, int stride, int count, int spacing) const {
    for (int a = 0; a < std::ssize(indices); a += layout_.is_image(indices[a]) ? dim_ : 1) {
      if (!layout_.is_image(indices[a])) continue;
      const Tensor back = transpose(layout_.rotation(indices[a]));
      for (int n = 0; n < count; ++n) multiply_node(back, data + a * stride + n * spacing, stride, dim_);
    }
  }

  std::shared_ptr<Term> term_;
  const Layout& layout_;
  int dim_;
  std::unordered_map<PetscInt, Indices> at_seam_;  ///< the elements that have images
};

}  // namespace

std::shared_ptr<Term> without_images(std::shared_ptr<Term> term, const Model& model) {
  return model.layout.has_images() ? std::make_shared<WithoutImages>(std::move(term), model) : term;
}

}  // namespace piola
