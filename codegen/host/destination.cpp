#include "codegen/host/destination.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>

#include <charconv>
#include <cstring>
#include <filesystem>

#include "codegen/host/leftovers.h"
#include "codegen/target.h"

namespace pada::codegen {
namespace {

namespace fs = std::filesystem;

constexpr int kMostLinks = 40;  // As many as Linux follows.
constexpr int kForWriting = O_WRONLY | O_CLOEXEC | O_NOCTTY;

fs::path directoryOf(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

// As it is written, if /proc is not mounted.
fs::path resolved(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  return error ? path : real;
}

std::optional<int> numberFrom(const std::string& text) {
  int number = 0;
  const char* end = text.data() + text.size();
  const auto [last, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && last == end && number >= 0 ? std::optional(number) : std::nullopt;
}

bool listsOwnDescriptors(const fs::path& directory) {
  return directory == resolved("/proc/self/fd") || directory == resolved("/proc/thread-self/fd") ||
         directory == "/dev/fd";
}

bool listsDescriptors(const fs::path& directory) {
  return directory.native().starts_with("/proc/") && directory.filename() == "fd";
}

bool isOpenForWriting(int descriptor) {
  const int flags = fcntl(descriptor, F_GETFL);
  return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

std::optional<int> standardStreamOn(const struct stat& file) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat other{};
    const bool isSame = fstat(stream, &other) == 0 && other.st_dev == file.st_dev && other.st_ino == file.st_ino;
    if (isSame && isOpenForWriting(stream)) return stream;
  }
  return std::nullopt;
}

// For whoever may read it. On another user's file it fails, and that user has the say.
void makeExecutable(int descriptor) {
  struct stat file{};
  if (fstat(descriptor, &file) != 0) return;
  const mode_t readers = file.st_mode & (S_IRUSR | S_IRGRP | S_IROTH);
  fchmod(descriptor, (file.st_mode & ALLPERMS) | (readers >> 2));
}

}  // namespace

Destination::Destination(std::string path) : path_(std::move(path)), target_(path_) {
  followLinks();
  if (kind_ != Kind::kFile) return;
  struct stat file{};
  if (stat(path_.c_str(), &file) != 0) {
    if (errno != ENOENT || path_.empty()) fail(errno);
    kind_ = Kind::kAbsent;
  } else if (S_ISDIR(file.st_mode)) {
    fail(EISDIR);
  } else if (!S_ISREG(file.st_mode)) {
    kind_ = Kind::kStream;
  } else if (const std::optional<int> stream = standardStreamOn(file)) {
    kind_ = Kind::kOwnDescriptor;
    ownNumber_ = *stream;
  } else {
    hasOtherNames_ = file.st_nlink > 1;
  }
}

// It stops at a descriptor's link: to open that would start again at the beginning of its file.
void Destination::followLinks() {
  for (int links = 0; links <= kMostLinks; ++links) {
    const fs::path present = target_;
    if (const std::optional<int> number = numberFrom(present.filename())) {
      const fs::path directory = resolved(directoryOf(present));
      if (listsOwnDescriptors(directory)) {
        kind_ = Kind::kOwnDescriptor;
        ownNumber_ = *number;
        return;
      }
      if (listsDescriptors(directory)) {
        kind_ = Kind::kStream;
        return;
      }
    }
    std::error_code isNoLink;
    const fs::path next = fs::read_symlink(present, isNoLink);
    if (isNoLink) return;
    target_ = present.parent_path() / next;
  }
  fail(ELOOP);
}

std::optional<std::string> Destination::replaceableName() const {
  if (kind_ == Kind::kAbsent || (kind_ == Kind::kFile && !hasOtherNames_)) return target_;
  return std::nullopt;
}

void Destination::open() {
  if (kind_ == Kind::kOwnDescriptor) {
    openOwnDescriptor();
  } else if (kind_ == Kind::kAbsent) {
    tryCreating();
  } else {
    file_ = Descriptor(::open(path_.c_str(), kForWriting | (kind_ == Kind::kStream ? O_APPEND : 0)));
  }
  if (!file_.isOpen()) fail(errno);
}

// One that closes on exec was not inherited, so it is not the one that the user means.
void Destination::openOwnDescriptor() {
  if (!isOpenForWriting(ownNumber_) || (fcntl(ownNumber_, F_GETFD) & FD_CLOEXEC) != 0) fail(EBADF);
  file_ = Descriptor(fcntl(ownNumber_, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

// The file is removed at once, so no end of the command can leave it behind. Its descriptor is kept as a spare.
void Destination::tryCreating() {
  directory_ = Descriptor(::open(directoryOf(target_).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!directory_.isOpen()) fail(errno);
  const fs::path name = fs::path(target_).filename();
  const SignalsHeld held;
  file_ = Descriptor(openat(directory_.number(), name.c_str(), kForWriting | O_CREAT | O_EXCL, DEFFILEMODE));
  if (!file_.isOpen()) fail(errno);
  unlinkat(directory_.number(), name.c_str(), 0);
}

void Destination::write(std::string_view bytes, Mode mode) {
  if (kind_ == Kind::kFile || kind_ == Kind::kAbsent) {
    writeFile(bytes, mode);
    return;
  }
  struct stat file{};
  const bool isEmptyFile = fstat(file_.number(), &file) == 0 && S_ISREG(file.st_mode) && file.st_size == 0;
  if (const int error = writeAll(file_.number(), bytes); error != 0) fail(error);
  if (isEmptyFile && mode == Mode::kExecutable) makeExecutable(file_.number());
}

// A file never keeps us waiting, so signals can wait until it is whole.
void Destination::writeFile(std::string_view bytes, Mode mode) {
  const fs::path name = fs::path(target_).filename();
  const SignalsHeld held;
  if (kind_ == Kind::kAbsent) {
    file_ = Descriptor();
    file_ = Descriptor(openat(directory_.number(), name.c_str(), kForWriting | O_CREAT, DEFFILEMODE));
    if (!file_.isOpen()) fail(errno);
  }
  int error = ftruncate(file_.number(), 0) == 0 || errno == EINVAL ? writeAll(file_.number(), bytes) : errno;
  if (error == 0 && mode == Mode::kExecutable) makeExecutable(file_.number());
  // A file system on a network may report a lack of space only now.
  if (close(file_.release()) != 0 && error == 0) error = errno;
  if (error == 0) return;
  if (kind_ == Kind::kAbsent) unlinkat(directory_.number(), name.c_str(), 0);
  fail(error);
}

void Destination::fail(int error) const {
  throw BuildError(fmt::format("cannot write '{}': {}", path_, std::strerror(error)));
}

int writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd request{.fd = descriptor, .events = POLLOUT};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

}  // namespace pada::codegen
