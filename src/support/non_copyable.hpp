// A base for interfaces, and for classes that undo something at the end of their scope.
#pragma once

namespace ffed {

struct NonCopyable {
  NonCopyable() = default;
  NonCopyable(const NonCopyable &) = delete;
  NonCopyable &operator=(const NonCopyable &) = delete;
};

}  // namespace ffed
