// Loads source files and settles, once for each unit name, which file supplies its declaration, body or subunit.
//
// A file that was not given is parsed on trial, and its errors are reported only if a unit is taken from it. No part of
// a unit is taken from a file that has its own version of a part already found, and the user's files and the standard
// library never supply parts of the same unit.
#include "frontend/library.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "frontend/source_directory.h"
#include "frontend/substitution.h"
#include "frontend/syntax/parser.h"
#include "frontend/syntax/unit_names.h"
#include "support/check.h"
#include "support/unicode.h"

namespace pada {
namespace {

using syntax::Unit;

enum class Part : std::uint8_t { kDeclaration, kBody, kSubunit };
using enum Part;
constexpr std::array kParts = {kDeclaration, kBody, kSubunit};

struct Parts {
  const Unit* declaration = nullptr;
  const Unit* body = nullptr;
  const Unit* subunit = nullptr;

  const Unit*& operator[](Part part) {
    switch (part) {
      case kDeclaration: return declaration;
      case kBody: return body;
      case kSubunit: return subunit;
    }
    failInternally("unknown part of a unit");
  }
};

Part partOf(const Unit& unit) {
  if (unit.separateFrom != nullptr) return kSubunit;
  return syntax::isProperBody(*unit.item) ? kBody : kDeclaration;
}

Span nameSpan(const Unit& unit) { return syntax::unitNameOf(*unit.item)->identifier.span; }

// The standard library has the first claim on these, because its own units depend on them.
bool isLanguageDefined(std::string_view name) {
  const std::string_view root = name.substr(0, name.find('.'));
  return root == "ada" || root == "system" || root == "interfaces";
}

bool declares(const syntax::Decl& declaration, std::string_view key) {
  using namespace syntax;
  const auto isKey = [&](const Identifier& name) { return name.key == key; };
  switch (declaration.kind) {
    case DeclKind::kObject: return std::ranges::any_of(cast<Object>(declaration).names, isKey);
    case DeclKind::kNumber: return std::ranges::any_of(cast<NamedNumber>(declaration).names, isKey);
    case DeclKind::kException: return std::ranges::any_of(cast<Exception>(declaration).names, isKey);
    case DeclKind::kSubtype: return isKey(cast<Subtype>(declaration).name);
    case DeclKind::kRenaming: return isKey(cast<Renaming>(declaration).name.identifier);
    case DeclKind::kType:
      return isKey(cast<Type>(declaration).name) || std::ranges::any_of(cast<Type>(declaration).literals, isKey);
    default: return isKey(unitNameOf(declaration).value_or(UnitName{}).identifier);
  }
}

struct LoadedFile {
  const SourceFile* source = nullptr;  // Null if it could not be read.
  bool isStandard = false;
  bool isParsed = false;
  bool isAdopted = false;
  syntax::Compilation compilation;
  std::map<std::string, Parts> partsByName;
  Diagnostics heldBack;
};

struct Resolution {
  Parts parts;
  std::set<Part> sought;
  std::optional<bool> isStandard;  // Set by the first part found.
  const Unit* renaming = nullptr;  // It hides all the parts, if the unit has a substitute.
};

}  // namespace

std::string fullName(const syntax::Expr& name) { return syntax::dottedKey(name); }

std::string fullName(const Unit& unit) {
  const auto name = unit.item != nullptr ? syntax::unitNameOf(*unit.item) : std::nullopt;
  if (!name) return "";
  return syntax::dottedKey(unit.separateFrom != nullptr ? syntax::UnitName{unit.separateFrom, name->identifier}
                                                        : *name);
}

struct Library::State {
  Arena& arena;
  Diagnostics& diagnostics;
  SourceDirectory standardDirectory;
  std::vector<SourceDirectory> userDirectories;  // Those of the given files, then the include directories.
  std::set<std::string> givenDirectories;
  std::map<std::string, LoadedFile> files;  // By canonical path.
  std::set<const SourceFile*> standardSources;
  std::vector<const Unit*> givenUnits;
  std::vector<LoadedFile*> adoptedUserFiles;  // Other than those given.
  std::map<std::string, Resolution> resolutions;
  std::map<std::string, std::string> unusedSubstitutions;  // From a unit's full name to its spelling.
  bool hasSyntaxErrors = false;

  LoadedFile& read(const std::string& path, bool isStandard) {
    std::error_code error;
    const std::string canonical = std::filesystem::canonical(path, error);
    const auto [entry, isNew] = files.try_emplace(error ? path : canonical);
    LoadedFile& file = entry->second;
    if (!isNew) return file;
    file.isStandard = isStandard;
    if (auto bytes = readSource(path, file.heldBack)) {
      file.source = arena.make<SourceFile>(path, std::move(*bytes));
      if (isStandard) standardSources.insert(file.source);
    } else {
      file.compilation.isIntact = false;
    }
    return file;
  }

  LoadedFile& parse(LoadedFile& file) {
    if (std::exchange(file.isParsed, true) || file.source == nullptr) return file;
    file.compilation = syntax::parse(*file.source, arena, file.heldBack);
    for (const Unit* unit : file.compilation.units) {
      const std::string name = fullName(*unit);
      if (!name.empty()) record(file.partsByName[name], *unit, file.heldBack);
    }
    return file;
  }

  static void record(Parts& parts, const Unit& unit, Diagnostics& report) {
    const Unit*& known = parts[partOf(unit)];
    if (known == nullptr) {
      known = &unit;
    } else {
      report.error("duplicate-unit", nameSpan(unit), "unit '{}' is given twice", nameSpan(unit).text())
          .note(nameSpan(*known), "it is also here");
    }
  }

  void adopt(LoadedFile& file) {
    file.isAdopted = true;
    hasSyntaxErrors |= !file.compilation.isIntact;
    diagnostics.absorb(std::move(file.heldBack));
  }

  // True if the file supplied the part that is wanted.
  bool take(LoadedFile& file, const std::string& name, Part wanted) {
    const auto offered = parse(file).partsByName.find(name);
    Resolution& resolution = resolutions[name];
    if (offered == file.partsByName.end() || resolution.isStandard.value_or(file.isStandard) != file.isStandard) {
      return false;
    }
    Parts& known = resolution.parts;
    Parts& offer = offered->second;
    for (const Part part : kParts) {
      if (known[part] != nullptr && offer[part] != nullptr && known[part] != offer[part]) return false;
    }
    // A subunit and a library unit of one name are different things: the one found is no answer for the other.
    if ((wanted == kSubunit) != (offer.subunit != nullptr)) return false;
    for (const Part part : kParts) {
      if (offer[part] != nullptr) known[part] = offer[part];
    }
    resolution.isStandard = file.isStandard;
    if (!file.isAdopted && !file.isStandard) adoptedUserFiles.push_back(&file);
    adopt(file);
    return resolution.parts[wanted] != nullptr;
  }

  bool takeByFileName(SourceDirectory& directory, const std::string& name, Part wanted) {
    for (const std::string& path : directory.filesNamedFor(name)) {
      LoadedFile& file = read(path, &directory == &standardDirectory);
      if (take(file, name, wanted)) return true;
      // The file may well hold the unit, behind an error that hides its name.
      if (!file.compilation.isIntact && file.partsByName.empty() && !isComplete(resolutions[name])) adopt(file);
    }
    return false;
  }

  bool takeByContents(SourceDirectory& directory, const std::string& name, Part wanted) {
    return std::ranges::any_of(directory.files(), [&](const std::string& path) {
      LoadedFile& file = read(path, false);
      return file.source != nullptr && mayMention(*file.source, name) && take(file, name, wanted);
    });
  }

  bool replacesStandardUnit(const LoadedFile& file, const std::string& name) {
    const auto isAnother = [&](const std::string& path) { return &read(path, true) != &file; };
    return isLanguageDefined(name) && std::ranges::any_of(standardDirectory.filesNamedFor(name), isAnother);
  }

  static bool isComplete(const Resolution& resolution) {
    return resolution.parts.body != nullptr &&
           (resolution.parts.declaration != nullptr || isa<syntax::Subprogram>(resolution.parts.body->item));
  }

  void seek(const std::string& name, Part wanted) {
    Resolution& resolution = resolutions[name];
    const auto inStandard = [&] {
      return resolution.isStandard != false && takeByFileName(standardDirectory, name, wanted);
    };
    if ((isLanguageDefined(name) && inStandard()) || resolution.isStandard == true) {
      if (resolution.parts[wanted] == nullptr) inStandard();
      return;
    }
    for (LoadedFile* file : std::vector(adoptedUserFiles)) {
      if (take(*file, name, wanted)) return;
    }
    for (SourceDirectory& directory : userDirectories) {
      if (takeByFileName(directory, name, wanted)) return;
    }
    // A subprogram body needs no declaration, so one in a file of another name is taken to be another program's.
    if (isComplete(resolution)) return;
    for (SourceDirectory& directory : userDirectories) {
      if (takeByContents(directory, name, wanted)) return;
    }
    inStandard();
  }

  const Unit* find(const std::string& name, Part wanted) {
    Resolution& resolution = resolutions[name];
    if (resolution.renaming != nullptr) {
      unusedSubstitutions.erase(name);
      return wanted == kDeclaration ? resolution.renaming : nullptr;
    }
    if (resolution.parts[wanted] == nullptr && resolution.sought.insert(wanted).second) seek(name, wanted);
    return resolution.parts[wanted];
  }

  // Null after an error.
  const Unit* renamingFor(const Substitution& given) {
    const auto refuse = [&](const std::string& reason) -> const Unit* {
      diagnostics.error("bad-substitution", {}, "--use {}={}: {}", given.unit, given.other, reason);
      return nullptr;
    };
    const std::string name = foldCase(given.unit);
    const std::string otherName = foldCase(given.other);
    if (isLanguageDefined(name)) return refuse("a unit that the language defines cannot be replaced");
    if (name == otherName) return refuse("a unit cannot stand in for itself");
    if (!unusedSubstitutions.emplace(name, given.unit).second) return refuse("this unit has a substitute already");
    const Unit* body = find(otherName, kBody);
    const Unit* declaration = find(otherName, kDeclaration);
    if (declaration == nullptr && body == nullptr) return refuse(fmt::format("there is no unit '{}'", given.other));
    if (hasSyntaxErrors) return nullptr;
    if (mentions(declaration, name) || mentions(body, name)) {
      return refuse(fmt::format("'{}' needs the unit that it would replace", given.other));
    }
    const auto text = renamingText(given.unit, given.other, declaration != nullptr ? *declaration : *body);
    if (!text) return refuse("an instance of a generic subprogram cannot stand in for another unit");
    const auto* file = arena.make<SourceFile>(fmt::format("--use {}={}", given.unit, given.other), *text);
    const syntax::Compilation parsed = syntax::parse(*file, arena, diagnostics);
    return parsed.isIntact && !parsed.units.empty() ? parsed.units.front() : nullptr;
  }
};

Library::Library(Arena& arena, Diagnostics& diagnostics, std::vector<std::string> includeDirectories,
                 std::string standardLibraryDirectory)
    : state_(new State{.arena = arena,
                       .diagnostics = diagnostics,
                       .standardDirectory = SourceDirectory(std::move(standardLibraryDirectory),
                                                            SourceDirectory::Depth::kWithSubdirectories)}) {
  for (std::string& directory : includeDirectories) state_->userDirectories.emplace_back(std::move(directory));
}

Library::~Library() = default;

void Library::addFile(const std::string& path) {
  State& state = *state_;
  LoadedFile& file = state.parse(state.read(path, false));
  if (file.isAdopted) return;
  state.adopt(file);
  llvm::append_range(state.givenUnits, file.compilation.units);
  for (const auto& [name, parts] : file.partsByName) {
    Resolution& resolution = state.resolutions[name];
    resolution.isStandard = false;
    const bool isTaken = state.replacesStandardUnit(file, name);
    for (const Unit* unit : {parts.declaration, parts.body, parts.subunit}) {
      if (unit == nullptr) continue;
      State::record(resolution.parts, *unit, state.diagnostics);
      if (isTaken)
        state.diagnostics.error("standard-unit-replaced", nameSpan(*unit),
                                "a unit of the standard library cannot be replaced");
    }
    state.hasSyntaxErrors |= isTaken;
  }

  std::string directory = std::filesystem::path(path).parent_path();
  const auto place = state.userDirectories.begin() + std::ssize(state.givenDirectories);
  if (state.givenDirectories.insert(directory).second) state.userDirectories.emplace(place, std::move(directory));
}

const std::vector<const Unit*>& Library::givenUnits() const { return state_->givenUnits; }

// No renaming takes effect until all are made, so that the order of the options does not matter.
void Library::substitute(const std::vector<Substitution>& substitutions) {
  std::vector<const Unit*> renamings;
  renamings.reserve(substitutions.size());
  for (const Substitution& given : substitutions) renamings.push_back(state_->renamingFor(given));
  for (const Unit* renaming : renamings) {
    state_->hasSyntaxErrors |= renaming == nullptr;
    if (renaming != nullptr) state_->resolutions[fullName(*renaming)].renaming = renaming;
  }
}

void Library::reportUnusedSubstitutions() {
  for (const auto& [name, spelling] : state_->unusedSubstitutions) {
    state_->diagnostics.error("unused-substitution", {}, "--use: the program does not name the unit '{}'", spelling);
  }
}

const Unit* Library::findDeclaration(const std::string& fullName) { return state_->find(fullName, kDeclaration); }
const Unit* Library::findBody(const std::string& fullName) { return state_->find(fullName, kBody); }
const Unit* Library::findSubunit(const std::string& fullName) { return state_->find(fullName, kSubunit); }

bool Library::isStandard(const SourceFile& file) const { return state_->standardSources.contains(&file); }

std::vector<std::string> Library::standardUnitsDeclaring(std::string_view key) {
  std::vector<std::string> names;
  for (const std::string& path : state_->standardDirectory.files()) {
    for (const auto& [fullKey, parts] : state_->parse(state_->read(path, true)).partsByName) {
      const Unit* unit = parts.declaration != nullptr ? parts.declaration : parts.body;
      if (unit == nullptr || unit->isPrivate) continue;
      const auto* package = dyn_cast<syntax::Package>(unit->item);
      const auto declaresKey = [&](const syntax::Decl* declaration) { return declares(*declaration, key); };
      if (fullKey == key || declaresKey(unit->item) ||
          (package != nullptr && std::ranges::any_of(package->visiblePart, declaresKey))) {
        names.emplace_back(syntax::spanOf(*syntax::unitNameOf(*unit->item)).text());
      }
    }
  }
  return names;
}

std::string Library::standardUnitNear(std::string_view fullName) {
  std::string nearest;
  unsigned limit = std::min<unsigned>(2, fullName.size() / 4);
  const std::string_view last = fullName.substr(fullName.rfind('.') + 1);
  for (const std::string& path : state_->standardDirectory.files()) {
    std::string name = std::filesystem::path(path).stem();
    std::ranges::replace(name, '-', '.');
    const unsigned distance = llvm::StringRef(name).edit_distance(fullName);
    // A prefix such as `Un` makes another word, which may well name a unit that this library lacks.
    const std::string_view known = std::string_view(name).substr(name.rfind('.') + 1);
    if (distance > limit || distance == 0 || known.ends_with(last) || last.ends_with(known)) continue;
    const Unit* unit = findDeclaration(name);
    if (unit == nullptr || unit->isPrivate) continue;
    nearest = syntax::spanOf(*syntax::unitNameOf(*unit->item)).text();
    limit = distance - 1;
  }
  return nearest;
}

bool Library::hasSyntaxErrors() const { return state_->hasSyntaxErrors; }

}  // namespace pada
