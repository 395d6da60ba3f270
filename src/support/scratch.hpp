// Temporary state vectors. Each has a name and one user, until the end of its scope.
#pragma once

#include "support/vectors.hpp"

namespace ffed {

// Keeps the vectors that are not in use, so that a step allocates none.
class Workspace {
 public:
  explicit Workspace(Vec model) : model_(OwnedVec::Share(model)) {}
  Vec Model() const { return model_; }

 private:
  friend class Scratch;

  OwnedVec model_;
  std::vector<OwnedVec> vectors_;
  size_t in_use_ = 0;
};

// Its contents start undefined. Making one is collective.
class Scratch : NonCopyable {
 public:
  explicit Scratch(Workspace &workspace) : workspace_(workspace) {
    if (workspace.in_use_ == workspace.vectors_.size())
      workspace.vectors_.push_back(Duplicate(workspace.model_));
    vector_ = workspace.vectors_[workspace.in_use_++];
  }
  ~Scratch() { --workspace_.in_use_; }

  operator Vec() const { return vector_; }  // NOLINT(google-explicit-constructor): stands in for a Vec
  Vec Get() const { return vector_; }

 private:
  Workspace &workspace_;
  Vec vector_ = nullptr;
};

// Several at once, to be named by a structured binding.
template <size_t kCount, typename... Made>
std::array<Scratch, kCount> Scratches(Workspace &workspace, Made &...made) {
  if constexpr (sizeof...(made) + 1 < kCount)
    return Scratches<kCount>(workspace, workspace, made...);
  else
    return {Scratch(workspace), Scratch(made)...};
}

// Gives a vector the entries of another, until the end of the scope.
class Substitution {
 public:
  Substitution(Workspace &workspace, Vec vector, Vec entries) : vector_(vector), saved_(workspace) {
    FFED_CALL(VecCopy(vector, saved_));
    FFED_CALL(VecCopy(entries, vector));
  }
  ~Substitution() { (void)VecCopy(saved_, vector_); }

 private:
  Vec vector_;
  Scratch saved_;
};

}  // namespace ffed
