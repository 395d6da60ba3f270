// The elements of a VTK XML file, and the numbers of its arrays in any of their encodings.
#pragma once

#include <libxml/tree.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace examples {

using XmlNode = const xmlNode *;

std::string Attribute(XmlNode node, const char *name, const char *otherwise = "");
std::vector<XmlNode> Children(XmlNode node, const std::string &name);
// The numbers in a text, between any white space.
std::vector<double> NumbersIn(const std::string &text);
size_t CountIn(XmlNode node, const char *attribute, const char *otherwise = "");

class VtkDocument {
 public:
  // The contents must outlive this. nodes is the size of the problem, which bounds what is unpacked.
  VtkDocument(std::string_view contents, size_t nodes);

  [[nodiscard]] XmlNode Root() const { return xmlDocGetRootElement(xml_.get()); }
  static bool HoldsNumbers(XmlNode array);
  // The values of a DataArray, which must have count of them.
  [[nodiscard]] std::vector<double> Read(XmlNode array, size_t count) const;

 private:
  std::unique_ptr<xmlDoc, void (*)(xmlDoc *)> xml_{nullptr, xmlFreeDoc};
  std::string_view appended_;
  size_t most_values_;
  mutable size_t unpacked_values_ = 0;
};

}  // namespace examples
