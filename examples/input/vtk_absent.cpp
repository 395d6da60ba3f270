#include "input/bytes.hpp"
#include "input/samples.hpp"

namespace examples {

Readings ReadVtk(std::string_view /*contents*/, const std::string & /*path*/, size_t /*nodes*/) {
  throw BadFile("it is XML, and this program was built without libxml2 and zlib");
}

}  // namespace examples
