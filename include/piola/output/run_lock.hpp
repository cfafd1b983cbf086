#pragma once

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <optional>
#include <thread>

#include "piola/storage/files.hpp"

namespace piola {

/// Keeps other runs out of a folder, on whichever machine they start. One rank holds it.
///
/// It locks the file run.lock there, which NFS honours between machines, as it does not a lock on a folder. Some
/// parallel file systems keep all locks local, so the file also names the holder's host, beside a heartbeat that a
/// thread increments. A run that finds another host's name waits to see whether the heartbeat still advances.
class RunLock {
 public:
  /// Throws an output error if another run holds the folder.
  explicit RunLock(const std::filesystem::path& folder);
  RunLock(const RunLock&) = delete;
  RunLock& operator=(const RunLock&) = delete;
  ~RunLock();

 private:
  /// False while a process holds the lock.
  bool try_lock();
  void write_heartbeat(int count);
  void beat_until_released();

  std::filesystem::path path_;
  std::optional<File> file_;
  std::mutex mutex_;
  std::condition_variable release_;
  bool released_ = false;
  std::thread heartbeat_;
};

}  // namespace piola
