// File operations for one rank. Each returns a complaint that names the file, or "" on success.
#pragma once

#include <string>

namespace examples {

// These change nothing. option is the one that gave the path, for the message.
std::string CheckReadable(const std::string &option, const std::string &path);
std::string CheckWritable(const std::string &option, const std::string &path);
// As CheckWritable(), for a file that a Draft will replace.
std::string CheckReplaceable(const std::string &option, const std::string &path);

// "cannot <action> '<path>': <errno as text>"
std::string SystemComplaint(const std::string &action, const std::string &path);

}  // namespace examples
