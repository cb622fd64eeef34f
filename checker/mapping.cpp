// A check lays out 350 GiB, of which it touches little. Where the system grants that much, each mapping is made whole.
// Under a limit, a large one is only a range of addresses that nothing else will take, and a piece of it is mapped when
// it is first touched. So a limit changes no address arithmetic and no verdict, and the tables share all the room.
#include "checker/mapping.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <new>

#include "checker/faults.h"
#include "checker/finding.h"
#include "codegen/host/address_space.h"
#include "support/check.h"

namespace pada::checker {
namespace {

constexpr std::size_t kAmpleRoom = std::size_t{512} << 30;
constexpr std::size_t kLargestSmallMapping = std::size_t{16} << 20;

// A task touches a little of three private ranges, and a table grows from one end.
constexpr std::size_t kPrivatePiece = std::size_t{32} << 10;
constexpr std::size_t kSharedPiece = std::size_t{256} << 10;

// The ranges lie between 2 and 6 TiB. Linux puts the heap far below them, and other mappings from 20 TiB upward.
constexpr std::uintptr_t kFirstRange = std::uintptr_t{2} << 40;
constexpr unsigned kRangeBits = 37;

struct SparseRange {
  std::size_t bytes = 0;  // Zero if it is free.
  int file = -1;          // In memory, if the range is shared: each process maps its pieces for itself.
};
std::array<SparseRange, 32> sparseRanges;

[[noreturn]] void runOutOfMemory() {
  if (const std::new_handler handler = std::get_new_handler()) handler();
  failInternally("the checker has run out of memory");
}

std::size_t rangeNumberOf(const void* address) {
  return (reinterpret_cast<std::uintptr_t>(address) - kFirstRange) >> kRangeBits;
}

char* startOfRange(std::size_t number) { return reinterpret_cast<char*>(kFirstRange + (number << kRangeBits)); }

bool supplyPiece(const void* address, bool isMapped) {
  const std::size_t number = rangeNumberOf(address);
  if (number >= sparseRanges.size()) return false;
  const SparseRange& range = sparseRanges[number];
  const auto touched = static_cast<std::size_t>(static_cast<const char*>(address) - startOfRange(number));
  if (touched >= range.bytes) return false;
  if (isMapped) runOutOfMemory();  // The file could not have the page.

  const bool isShared = range.file >= 0;
  const std::size_t size = isShared ? kSharedPiece : kPrivatePiece;
  const std::size_t offset = touched / size * size;
  char* piece = startOfRange(number) + offset;
  const int flags = MAP_FIXED_NOREPLACE | MAP_NORESERVE | (isShared ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS);
  if (mmap(piece, size, PROT_READ | PROT_WRITE, flags, range.file, static_cast<off_t>(offset)) != piece) {
    runOutOfMemory();
  }
  return true;
}

// It takes no memory until it is written.
int makeFileInMemory(std::size_t bytes) {
  rlimit largestFile{};
  getrlimit(RLIMIT_FSIZE, &largestFile);
  const int file = memfd_create("pada-check", MFD_CLOEXEC);
  if (file < 0 || ftruncate(file, static_cast<off_t>(std::min(bytes, largestFile.rlim_cur))) != 0) {
    throw Unfinished(std::string("the search cannot make a file in memory for a table: ") + std::strerror(errno));
  }
  return file;
}

char* takeSparseRange(std::size_t bytes, Sharing sharing) {
  auto* range = std::ranges::find(sparseRanges, 0U, &SparseRange::bytes);
  PADA_CHECK(range != sparseRanges.end() && bytes >> kRangeBits == 0, "the checker has a range of addresses left");
  *range = {.bytes = bytes, .file = sharing == Sharing::kSharedWithWorkers ? makeFileInMemory(bytes) : -1};
  supplyMemoryOnFaults(supplyPiece);
  return startOfRange(range - sparseRanges.begin());
}

bool isRoomAmple() {
  static const bool isAmple = codegen::roomFor(codegen::Use::kPrivateData, kAmpleRoom) == kAmpleRoom;
  return isAmple;
}

}  // namespace

Mapping::Mapping(std::size_t bytes, Sharing sharing)
    : bytes_(std::max<std::size_t>(bytes, 1)), isSparse_(bytes > kLargestSmallMapping && !isRoomAmple()) {
  if (isSparse_) {
    bytes_ = roundUp(bytes_, kSharedPiece);
    data_ = takeSparseRange(bytes_, sharing);
    return;
  }
  const int visibility = sharing == Sharing::kSharedWithWorkers ? MAP_SHARED : MAP_PRIVATE;
  void* address = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, visibility | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (address == MAP_FAILED) runOutOfMemory();
  data_ = static_cast<char*>(address);
}

Mapping::~Mapping() {
  munmap(data_, bytes_);
  if (!isSparse_) return;
  SparseRange& range = sparseRanges[rangeNumberOf(data_)];
  if (range.file >= 0) close(range.file);
  range = {};
}

}  // namespace pada::checker
