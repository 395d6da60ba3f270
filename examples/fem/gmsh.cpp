#include "fem/gmsh.hpp"

#include <unordered_map>

#include "fem/gmsh_cursor.hpp"
#include "fem/gmsh_elements.hpp"

namespace examples {
namespace {

// The entries of the matrix that maps one side of a seam to the other.
constexpr size_t kAffineEntries = 16;

class GmshParser {
 public:
  explicit GmshParser(std::string_view contents) : cursor_(contents) {}

  GmshMesh Parse() {
    for (std::string word; !(word = cursor_.Word()).empty();) {
      if (word.front() != '$') continue;  // Gmsh too ignores what stands between sections.
      const std::string end = "$End" + word.substr(1);
      if (!ReadSection(word)) {
        cursor_.SkipPast(end);
        continue;
      }
      cursor_.EndBytes();
      if (!cursor_.TakeWord(end)) cursor_.Fail(word + " does not end where its counts say");
    }
    return std::move(mesh_);
  }

 private:
  enum class Version { k2, k40, k41 };

  bool ReadSection(const std::string &name) {
    if (name == "$MeshFormat") {
      ReadFormat();
    } else if (name == "$Nodes") {
      version_ == Version::k2 ? ReadNodeList() : ReadNodeBlocks();
    } else if (name == "$Elements") {
      version_ == Version::k2 ? ReadElementList() : ReadElementBlocks();
    } else if (name == "$Periodic") {
      ReadSeams();
    } else if (name == "$ParametricNodes") {
      cursor_.Fail("it has parametric nodes; save it without them, or as version 4");
    } else {
      return false;
    }
    return true;
  }

  size_t Int() { return cursor_.Count(cursor_.Int()); }
  size_t Long() { return cursor_.Count(cursor_.Long()); }
  size_t Tag() { return version_ == Version::k41 ? Long() : Int(); }

  void ReadFormat() {
    const double version = cursor_.Real();
    if (version < 2 || (version >= 3 && version < 4) || version > 4.1)
      cursor_.Fail("it has the format " + FormatNumber(version) + ", and not 2.2, 4.0 or 4.1");
    version_ = version < 3 ? Version::k2 : version == 4 ? Version::k40 : Version::k41;
    const bool is_binary = Int() != 0;
    const size_t size_width = Int();
    if (is_binary && size_width != 4 && size_width != 8) cursor_.Fail("its binary header is damaged");
    if (is_binary) cursor_.BeginBinaryFile(size_width);
  }

  void ReadNode(size_t tag, size_t parameters) {
    if (!places_.emplace(tag, mesh_.nodes.size()).second)
      cursor_.Fail("it has two nodes " + std::to_string(tag));
    for (PetscReal &x : mesh_.nodes.emplace_back()) x = cursor_.Real();
    while (parameters-- > 0) cursor_.Real();
  }

  void ReadNodeList() {
    size_t count = Int();
    cursor_.BeginBytes();
    while (count-- > 0) ReadNode(Tag(), 0);
  }

  // The totals that follow the number of blocks are not needed.
  size_t BeginBlocks() {
    cursor_.BeginBytes();
    const size_t blocks = Long();
    for (int total = 0; total < (version_ == Version::k41 ? 3 : 1); ++total) cursor_.Long();
    return blocks;
  }

  void ReadNodeBlocks() {
    for (size_t blocks = BeginBlocks(); blocks > 0; --blocks) {
      const std::array entity{cursor_.Int(), cursor_.Int()};
      const size_t parameters = Int() != 0 ? cursor_.Count(entity[version_ == Version::k41 ? 0 : 1]) : 0;
      const size_t count = Long();
      std::vector<size_t> tags;
      while (version_ == Version::k41 && tags.size() < count) tags.push_back(Tag());
      for (size_t k = 0; k < count; ++k) ReadNode(version_ == Version::k41 ? tags[k] : Tag(), parameters);
    }
  }

  ElementType ReadType() {
    const size_t number = Int();
    const auto type = types_.find(number);
    if (type == types_.end()) cursor_.Fail("it has elements of the unknown type " + std::to_string(number));
    return type->second;
  }

  void ReadElement(const ElementType &type) {
    Cell cell{type.shape, {}};
    for (size_t k = 0; k < type.nodes; ++k) {
      const size_t tag = Tag();
      if (places_.count(tag) == 0)
        cursor_.Fail("an element uses the node " + std::to_string(tag) + ", which is not listed");
      if (k < CornersOf(type.shape)) cell.corners[k] = places_[tag];
    }
    const int lead =
        DimensionOf(type.shape) - (mesh_.cells.empty() ? 0 : DimensionOf(mesh_.cells.front().shape));
    if (lead > 0) mesh_.cells.clear();
    if (lead >= 0) mesh_.cells.push_back(cell);
    if (type.nodes > CornersOf(type.shape)) mesh_.has_higher_order = true;
  }

  // In a binary file, a run of elements shares its type and its number of tags.
  void ReadElementList() {
    size_t remaining = Int();
    cursor_.BeginBytes();
    while (remaining > 0) {
      if (!cursor_.IsBinary()) cursor_.Int();
      const ElementType type = ReadType();
      const size_t run = cursor_.IsBinary() ? Int() : 1;
      const size_t tags = Int() + (cursor_.IsBinary() ? 1 : 0);
      for (size_t k = 0; k < run && remaining > 0; ++k, --remaining) {
        for (size_t tag = 0; tag < tags; ++tag) cursor_.Int();
        ReadElement(type);
      }
    }
  }

  void ReadElementBlocks() {
    for (size_t blocks = BeginBlocks(); blocks > 0; --blocks) {
      cursor_.Int();
      cursor_.Int();
      const ElementType type = ReadType();
      for (size_t count = Long(); count > 0; --count) {
        Tag();
        ReadElement(type);
      }
    }
  }

  // Returns the number of pairs, which follows the matrix if there is one.
  size_t ReadSeamMap(std::vector<double> *map) {
    size_t entries = 0;
    if (version_ == Version::k41) {
      entries = Long();
    } else if (version_ == Version::k40 && cursor_.IsBinary()) {
      if (const double pairs = cursor_.Long(); pairs >= 0) return cursor_.Count(pairs);
      entries = kAffineEntries;
    } else if (cursor_.TakeWord("Affine")) {
      entries = kAffineEntries;
    }
    while (map->size() < entries) map->push_back(cursor_.Real());
    if (entries != kAffineEntries) map->clear();
    return Long();
  }

  void ReadSeams() {
    if (version_ != Version::k2) cursor_.BeginBytes();
    for (size_t seams = Tag(); seams > 0; --seams) {
      for (int entity = 0; entity < 3; ++entity) cursor_.Int();
      Seam &seam = mesh_.seams.emplace_back();
      for (size_t pairs = ReadSeamMap(&seam.map); pairs > 0; --pairs) {
        const auto image = places_.find(Tag());
        const auto original = places_.find(Tag());
        // A part of the geometry that was not saved may be periodic too.
        if (image != places_.end() && original != places_.end())
          seam.pairs.emplace_back(image->second, original->second);
      }
    }
  }

  GmshCursor cursor_;
  const std::unordered_map<size_t, ElementType> types_ = ListElementTypes();
  Version version_ = Version::k2;
  std::unordered_map<size_t, PetscInt> places_;  // Of each node's tag.
  GmshMesh mesh_;
};

}  // namespace

GmshMesh ParseGmsh(std::string_view contents) {
  if (contents.find("$MeshFormat") == std::string_view::npos)
    throw BadFile("it has no $MeshFormat; save the mesh from Gmsh as .msh");
  return GmshParser(contents).Parse();
}

}  // namespace examples
