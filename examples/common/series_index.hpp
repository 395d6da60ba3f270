// The .pvd file that lists a time series. Its functions are for rank 0, and return a complaint or "".
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace examples {

class SeriesIndex {
 public:
  SeriesIndex() = default;
  // extension is that of the snapshots.
  SeriesIndex(std::string path, std::string extension)
      : path_(std::move(path)), extension_(std::move(extension)) {}

  // Adopts the entries of an existing file up to this time, and changes nothing on disk.
  std::string KeepUpTo(double time);
  [[nodiscard]] const std::vector<double> &Times() const { return times_; }
  // The path of the snapshot that Add() lists next.
  [[nodiscard]] std::string NextFile() const { return FileOf(times_.size()); }
  // The file is a whole index before and after, also if the disk is full.
  std::string Add(double time);

 private:
  [[nodiscard]] std::string FileOf(size_t number) const;
  [[nodiscard]] std::string Entry(size_t number) const;
  std::string WriteWhole();
  std::string AppendLast();

  std::string path_;
  std::string extension_;
  std::vector<double> times_;
  std::uintmax_t bytes_ = 0;  // Of the file as this run left it.
};

}  // namespace examples
