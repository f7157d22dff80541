#include "correlated/spreader.hpp"

#include "core/cost.hpp"

namespace nashfast::correlated {

Spreader::Spreader(const Constraints& constraints, Vector bounds, Spread spread)
    : constraints_(constraints), bounds_(std::move(bounds)), spread_(spread) {}

Progress Spreader::advance() {
  if (!dual_) dual_.emplace(constraints_, bounds_, spread_);
  for (double work = 0; work < cost::kLongestChunk;) {
    if (const Progress progress = step(); progress != Progress::kRunning) return progress;
    work += sure_ ? constraints_.factor_cost() : cost::newton_products(constraints_.product_cost());
  }
  return Progress::kRunning;
}

Progress Spreader::step() {
  ++steps_;
  if (sure_) return sure_->step(*dual_);
  const Progress progress = quick_.step(*dual_);
  if (progress == Progress::kSolved) return progress;
  const double patience =
      cost::before_interior_point(constraints_.product_cost(), constraints_.factor_cost());
  if (progress == Progress::kStalled || dual_->spent() > patience) {
    dual_.emplace(constraints_, bounds_, spread_);
    sure_.emplace();
  }
  return Progress::kRunning;
}

Vector Spreader::release_joint() {
  const Index cells = constraints_.cells();
  Vector joint = dual_ ? dual_->response().release_joint() : Vector(cells, 1.0 / cells);
  dual_.reset();
  sure_.reset();
  return joint;
}

}  // namespace nashfast::correlated
