#include "input/samples.hpp"

#include <array>

#include "input/bytes.hpp"

namespace examples {
namespace {

// Files that users are likely to try, by their first bytes.
constexpr std::array<std::pair<std::string_view, const char *>, 5> kUnread{{
    {"PK\3\4", "a zip archive, such as a workbook or an .npz"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook"},
    {"# vtk DataFile", "in VTK's legacy format"},
    {"\x89HDF", "an HDF5 file"},
    {"\x1F\x8B", "compressed by gzip"},
}};
constexpr const char *kWhatIsRead = "give a .npy, CSV, .vti, .vtr, .vtu or .pvd file";

}  // namespace

Readings ReadSamples(const std::string &path, size_t nodes) {
  const std::string contents = ReadContents(path);
  if (StartsWith(contents, "\x93NUMPY")) return {ReadNpy(contents)};
  for (const auto &[start, description] : kUnread) {
    if (StartsWith(contents, start)) throw BadFile(std::string("it is ") + description + "; " + kWhatIsRead);
  }
  const size_t first = contents.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && contents[first] == '<')
    return ReadVtk(contents.substr(first), path, nodes);
  if (contents.find('\0') != std::string::npos)
    throw BadFile(std::string("it is neither a PETSc binary vector, a checkpoint nor text; ") + kWhatIsRead);
  return ReadTable(contents);
}

size_t CountOf(const std::vector<size_t> &shape) {
  size_t count = 1;
  for (const size_t extent : shape) {
    if (__builtin_mul_overflow(count, extent, &count)) throw BadFile("it claims an impossible size");
  }
  return count;
}

}  // namespace examples
