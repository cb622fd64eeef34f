#include "checker/search/intern_table.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <string>

#include "checker/search/workers.h"

namespace pada::checker {
namespace {

std::string textOf(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

TEST(InternTable, AgreesWithAMapWhileItGrows) {
  InternTable table;
  std::map<std::string, Id> known;
  std::mt19937 random(1);
  for (int round = 0; round < 40'000; ++round) {
    std::string key(random() % 11, '\0');
    for (char& byte : key) byte = static_cast<char>(random() % 3);
    const auto [id, isNew] = table.insert(key, InternTable::hashOf(key), 0, [](char*) {});
    const auto [entry, wasAbsent] = known.emplace(key, id);
    ASSERT_EQ(isNew, wasAbsent);
    ASSERT_EQ(id, entry->second);
    ASSERT_NE(id, 0);
    if (round % 1000 == 0) table.growIfCrowded();
  }
  ASSERT_GT(known.size(), 8192);  // Enough for it to have grown.
  for (const auto& [key, id] : known) ASSERT_EQ(textOf(table.key(id)), key);
}

TEST(InternTable, TellsApartKeysWithOneHashAndKeepsTheFirstPayload) {
  InternTable table;
  const auto insert = [&](std::string key, char payload) {
    return table.insert(key, 7, 1, [&](char* place) { *place = payload; }).id;
  };
  const Id shorter = insert("ab", 'x');
  const Id longer = insert(std::string("ab\0", 3), 'y');
  EXPECT_NE(shorter, longer);
  EXPECT_EQ(insert("ab", 'z'), shorter);
  EXPECT_EQ(*table.payload(shorter), 'x');
  EXPECT_EQ(*table.payload(longer), 'y');
}

TEST(InternTable, GivesEachKeyOneNumberAmongWorkers) {
  constexpr unsigned kWorkers = 3;
  constexpr std::size_t kKeys = 20'000;
  InternTable table;
  const Shared<std::atomic<unsigned>> nextWorker;
  const Shared<std::atomic<std::size_t>> newKeys;
  const Shared<Id> ids(kWorkers * kKeys);
  Workers(kWorkers, [&] {
    Id* mine = &ids[nextWorker[0]++ * kKeys];
    for (std::size_t number = 0; number < kKeys; ++number) {
      const std::string key = std::to_string(number);
      const auto [id, isNew] = table.insert(key, InternTable::hashOf(key), 0, [](char*) {});
      mine[number] = id;
      newKeys[0] += isNew ? 1 : 0;
    }
  }).runEverywhere([] {});
  EXPECT_EQ(newKeys[0], kKeys);
  for (std::size_t index = 0; index < kWorkers * kKeys; ++index) ASSERT_EQ(ids[index], ids[index % kKeys]);
}

}  // namespace
}  // namespace pada::checker
