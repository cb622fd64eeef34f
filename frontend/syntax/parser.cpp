// Parses compilation units and their context clauses (RM 10.1).
#include "frontend/syntax/parser.h"

#include <utility>

#include "frontend/syntax/grammar.h"
#include "frontend/syntax/lexer.h"
#include "frontend/syntax/unit_names.h"

namespace pada::syntax {

Compilation parse(const SourceFile& file, Arena& arena, Diagnostics& diagnostics) {
  const std::size_t errorsBefore = diagnostics.errorCount();
  std::vector<Token> tokens = tokenize(file, arena, diagnostics);
  const bool tokensAreSound = diagnostics.errorCount() == errorsBefore;
  Compilation compilation = Parser(file, std::move(tokens), arena, diagnostics).parseCompilation();
  compilation.isIntact &= tokensAreSound;
  return compilation;
}

Compilation Parser::parseCompilation() {
  std::vector<Unit*> units;
  Decls context;
  try {
    while (!at(kEndOfFile)) {
      if (atAny({kWith, kUse, kPragma, kLimited}) || (at(kPrivate) && at(kWith, 1))) {
        attemptItem([&] { context.push_back(parseContextItem()); });
      } else if (atAny({kPrivate, kSeparate, kProcedure, kFunction, kPackage, kGeneric, kTask, kProtected, kOverriding,
                        kNot})) {
        attemptItem([&] { units.push_back(parseUnit(std::exchange(context, {}))); });
      } else {
        // Once recovery has closed a unit too early, the rest of it arrives here.
        if (!hasLostPlace())
          report("expected-unit", here(), "expected a compilation unit: a package, a subprogram or a generic");
        do {
          advance();
        } while (!at(kEndOfFile) && !(peek().startsLine && indentationAt(position()) == 0 &&
                                      atAny({kWith, kSeparate, kProcedure, kFunction, kPackage, kGeneric})));
      }
    }
    for (const Decl* item : context) {
      if (isa<Pragma>(item)) continue;
      report("context-without-unit", item->span, "a context clause must be followed by a compilation unit");
      break;
    }
  } catch (const Refusal&) {
    return {.isIntact = false};
  }
  if (!context.empty()) {
    if (units.empty()) units.push_back(make<Unit>());
    units.back()->context.insert(units.back()->context.end(), context.begin(), context.end());
  }
  return {.units = {units.begin(), units.end()}, .isIntact = isIntact()};
}

Decl* Parser::parseContextItem() {
  if (atAny({kPragma, kUse})) return parseDeclaration(Region::kLibrary);
  const std::size_t start = position();
  auto* with = make<With>();
  with->isLimited = accept(kLimited);
  with->isPrivate = accept(kPrivate);
  expect(kWith);
  do {
    with->units.push_back(parseExpandedName());
  } while (accept(kComma));
  expectSemicolon();
  return finish(with, start);
}

Unit* Parser::parseUnit(Decls context) {
  auto* unit = make<Unit>();
  unit->context = std::move(context);
  if (accept(kSeparate)) {
    attempt({kProcedure, kFunction, kPackage, kTask, kProtected}, [&] {
      expect(kLeftParen);
      unit->separateFrom = parseExpandedName();
      expect(kRightParen);
    });
  } else {
    unit->isPrivate = accept(kPrivate);
  }
  unit->item = parseDeclaration(unit->separateFrom != nullptr ? Region::kDeclarativePart : Region::kLibrary);
  checkLibraryItem(*unit);
  return unit;
}

void Parser::checkLibraryItem(const Unit& unit) {
  const Decl& item = *unit.item;
  const auto* subprogram = dyn_cast<Subprogram>(&item);
  if (unit.separateFrom != nullptr) {
    if (!isProperBody(item)) reject("subunit-not-body", item.span, "a subunit must be a body");
  } else if (isa<Concurrent>(item) || isa<ConcurrentBody>(item)) {
    reject("bad-library-unit", item.span,
           "a task or protected unit cannot be a library unit; declare it in a package or subprogram");
  } else if (!unitNameOf(item) || isStub(item)) {
    reject("bad-library-unit", item.span, "a library unit must be a package, a subprogram or a generic");
  } else if (unit.isPrivate && isa<PackageBody>(item)) {
    complain("private-body", item.span, "a package body cannot be private");
  } else if (subprogram != nullptr && subprogram->form != SubprogramForm::kDeclaration &&
             subprogram->form != SubprogramForm::kBody && subprogram->form != SubprogramForm::kRenaming) {
    reject("bad-library-unit", item.span,
           "an abstract subprogram, null procedure or expression function cannot be a library unit");
  }
}

}  // namespace pada::syntax
