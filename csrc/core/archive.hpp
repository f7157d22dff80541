// State of any size as one array of numbers. A class lists its members once, in state(Archive&),
// and that one list both saves and loads them.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace nashfast {

class Archive {
 public:
  static Archive saving(std::vector<double>& numbers) {
    return numbers.clear(), Archive(numbers, false);
  }
  static Archive loading(std::vector<double>& numbers) { return Archive(numbers, true); }
  bool loads() const { return loads_; }

  // Takes numbers below 2^53, enums, objects with a state(Archive&), and vectors of those.
  template <class... Members>
  void operator()(Members&... members) {
    (visit(members), ...);
  }

  // For an array whose length the constructor decides.
  void numbers(double* values, size_t count) {
    if (!loads_) return void(numbers_.insert(numbers_.end(), values, values + count));
    require(count);
    std::copy_n(&numbers_[place_], count, values);
    place_ += count;
  }

 private:
  Archive(std::vector<double>& numbers, bool loads) : numbers_(numbers), loads_(loads) {}

  void require(double count) const {
    if (loads_ && !(count >= 0 && count <= numbers_.size() - place_)) {
      throw std::invalid_argument("the solver's state is cut short");
    }
  }

  template <class T>
  void visit(T& member) {
    if constexpr (std::is_class_v<T>) {
      member.state(*this);
    } else if (loads_) {
      require(1);
      member = static_cast<T>(numbers_[place_++]);
    } else {
      numbers_.push_back(static_cast<double>(member));
    }
  }

  template <class T>
  void visit(std::vector<T>& members) {
    double size = static_cast<double>(members.size());
    visit(size);
    require(size);
    members.resize(static_cast<size_t>(size));
    if constexpr (std::is_arithmetic_v<T>) {
      if (!loads_) return void(numbers_.insert(numbers_.end(), members.begin(), members.end()));
    }
    for (T& member : members) visit(member);
  }

  std::vector<double>& numbers_;
  const bool loads_;
  size_t place_ = 0;
};

}  // namespace nashfast
