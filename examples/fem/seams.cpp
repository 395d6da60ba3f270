#include "fem/seams.hpp"

#include <map>
#include <numeric>
#include <set>

#include "input/nearest_point.hpp"

namespace examples {
namespace {

// Gmsh places a node and its image to about 1e-8 of the mesh's size.
constexpr double kReachOfImage = 1e-7;

class Links {
 public:
  explicit Links(size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  size_t Root(size_t node) {
    while (parents_[node] != node) node = parents_[node] = parents_[parents_[node]];
    return node;
  }
  void Join(size_t a, size_t b) { parents_[Root(a)] = Root(b); }

 private:
  std::vector<size_t> parents_;
};

// The mesh is one period, so a node whose image is a node too lies on the seam.
void JoinImages(const std::vector<Point> &nodes, const std::vector<double> &map, Links *links) {
  const NearestPoint nearest(nodes, kReachOfImage * SizeOf(nodes));
  for (size_t node = 0; node < nodes.size(); ++node) {
    Point image{};
    for (size_t axis = 0; axis < 3; ++axis)
      image[axis] =
          std::inner_product(nodes[node].begin(), nodes[node].end(), &map[4 * axis], map[4 * axis + 3]);
    if (const std::optional<size_t> found = nearest.To(image, node)) links->Join(node, *found);
  }
}

}  // namespace

std::vector<PetscInt> JoinSeams(const GmshMesh &file, const std::vector<size_t> &nodes) {
  Links links(file.nodes.size());
  // Some builds of Gmsh, Debian's among them, list no pairs for a surface.
  std::set<std::vector<double>> unlisted;
  for (const Seam &seam : file.seams) {
    for (const auto &[image, original] : seam.pairs) links.Join(image, original);
    if (seam.pairs.empty() && !seam.map.empty()) unlisted.insert(seam.map);
  }
  for (const std::vector<double> &map : unlisted) JoinImages(file.nodes, map, &links);

  std::map<size_t, PetscInt> numbers;
  std::vector<PetscInt> joined;
  joined.reserve(nodes.size());
  for (const size_t node : nodes)
    joined.push_back(numbers.emplace(links.Root(node), numbers.size()).first->second);
  return joined;
}

}  // namespace examples
