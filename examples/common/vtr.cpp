#include "common/vtr.hpp"

#include <sstream>

#include "common/draft.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

using Coordinates = std::array<std::vector<double>, 3>;

// The arrays follow it as raw bytes, each after its length.
std::string VtrMarkup(const Coordinates &coordinates, const std::vector<std::string> &fields, size_t points) {
  std::string extent;
  for (const std::vector<double> &axis : coordinates)
    extent += (extent.empty() ? "0 " : " 0 ") + std::to_string(axis.size() - 1);
  std::ostringstream text;
  size_t offset = 0;
  const auto declare = [&](const std::string &name, size_t count) {
    text << R"(<DataArray type="Float64" Name=")" << name << R"(" format="appended" offset=")" << offset
         << "\"/>\n";
    offset += sizeof(std::uint64_t) + count * sizeof(double);
  };
  text << "<?xml version=\"1.0\"?>\n"
       << R"(<VTKFile type="RectilinearGrid" version="1.0" header_type="UInt64" byte_order=")"
       << (PetscBinaryBigEndian() ? "BigEndian" : "LittleEndian") << "\">\n<RectilinearGrid WholeExtent=\""
       << extent << "\">\n<Piece Extent=\"" << extent << "\">\n<Coordinates>\n";
  for (size_t axis = 0; axis < 3; ++axis)
    declare("XYZ"[axis] + std::string("coord"), coordinates[axis].size());
  text << "</Coordinates>\n<PointData>\n";
  for (const std::string &field : fields) declare(field, points);
  text << "</PointData>\n</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_";
  return text.str();
}

template <class Number>
void WriteRaw(const std::vector<Number> &numbers, Draft *draft) {
  draft->Write({reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(Number)});
}

}  // namespace

PetscErrorCode WriteVtr(const std::string &path, const Coordinates &coordinates,
                        const std::vector<std::string> &fields, const PortableVector &values) {
  const size_t points = values.size / fields.size();
  Draft draft(path);
  draft.Write(VtrMarkup(coordinates, fields, points));
  for (const std::vector<double> &axis : coordinates) {
    WriteRaw<std::uint64_t>({axis.size() * sizeof(double)}, &draft);
    WriteRaw(axis, &draft);
  }
  for (size_t field = 0; field < fields.size(); ++field) {
    WriteRaw<std::uint64_t>({points * sizeof(double)}, &draft);
    PetscCall(values.Stream([&](PetscInt first, const double *piece, size_t length) {
      std::vector<double> chosen;
      for (size_t k = 0; k < length; ++k) {
        if ((first + k) % fields.size() == field) chosen.push_back(piece[k]);
      }
      WriteRaw(chosen, &draft);
    }));
  }
  draft.Write("\n</AppendedData>\n</VTKFile>\n");
  return OnFirstRank([&] { return draft.Publish(); });
}

}  // namespace examples
