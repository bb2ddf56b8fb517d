// The worker for marisa-trie. `cargo xtask bench` compiles it; ../src/lib.rs gives the protocol,
// and ../src/lookup.rs the operations.
//
// marisa numbers keys in an order of its own. Its ids are translated from and to places in byte
// order while the clock is stopped, and the tables for that are no part of its size.

#include <chrono>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <marisa.h>

namespace {

using Clock = std::chrono::steady_clock;

int64_t nanoseconds_since(Clock::time_point start) {
    return std::chrono::duration_cast<std::chrono::nanoseconds>(Clock::now() - start).count();
}

struct Outcome {
    int64_t elapsed;
    uint64_t units, checksum;
};

struct Line {
    const char* start;
    size_t length;
};

// The keys of a list in which every line is ended.
std::vector<Line> lines(const std::string& list) {
    std::vector<Line> keys;
    for (size_t start = 0, end; (end = list.find('\n', start)) != list.npos; start = end + 1) {
        keys.push_back({list.data() + start, end - start});
    }
    return keys;
}

uint64_t length(const marisa::Key& key) { return key.length(); }

// FNV-1a of 64 bits.
uint64_t hash(const marisa::Key& key) {
    uint64_t sum = 0xcbf29ce484222325;
    for (size_t i = 0; i < key.length(); i++) sum = (sum ^ uint8_t(key[i])) * 0x100000001b3;
    return sum;
}

class Dictionary {
  public:
    Dictionary(const std::string& list, int settings) {
        auto start = Clock::now();
        marisa::Keyset keys;
        for (Line key : lines(list)) keys.push_back(key.start, key.length);
        trie.build(keys, settings);
        int64_t build = nanoseconds_since(start);
        place_of.resize(keys.size());
        for (size_t place = 0; place < keys.size(); place++) {
            id_of.push_back(keys[place].id());
            place_of[keys[place].id()] = place;
        }
        std::cout << "ready build=" << build << " bytes=" << trie.io_size() << std::endl;
    }

    Outcome contains(const std::string& queries) {
        const std::vector<Line> keys = lines(queries);
        uint64_t found = 0;
        auto start = Clock::now();
        for (Line key : keys) found += lookup(key);
        return {nanoseconds_since(start), keys.size(), found};
    }

    Outcome id(const std::string& queries) {
        const std::vector<Line> keys = lines(queries);
        std::vector<size_t> ids(keys.size(), SIZE_MAX);
        auto start = Clock::now();
        for (size_t i = 0; i < keys.size(); i++) {
            if (lookup(keys[i])) ids[i] = agent.key().id();
        }
        Outcome outcome{nanoseconds_since(start), keys.size(), 0};
        for (size_t id : ids) outcome.checksum += id == SIZE_MAX ? id : place_of[id];
        return outcome;
    }

    template <uint64_t digest(const marisa::Key&)> Outcome get(const std::string& queries) {
        std::vector<uint64_t> ids(queries.size() / sizeof(uint64_t));
        std::memcpy(ids.data(), queries.data(), queries.size());
        for (uint64_t& id : ids) id = id_of.at(id);
        uint64_t sum = 0;
        auto start = Clock::now();
        for (size_t id : ids) {
            agent.set_query(id);
            trie.reverse_lookup(agent);
            sum += digest(agent.key());
        }
        return {nanoseconds_since(start), ids.size(), sum};
    }

    template <uint64_t digest(const marisa::Key&)> Outcome iterate(const std::string&) {
        uint64_t count = 0, sum = 0;
        auto start = Clock::now();
        for (agent.set_query(""); trie.predictive_search(agent); count++) sum += digest(agent.key());
        return {nanoseconds_since(start), count, sum};
    }

  private:
    bool lookup(Line key) {
        agent.set_query(key.start, key.length);
        return trie.lookup(agent);
    }

    marisa::Trie trie;
    // One for all queries, so that its buffers are allocated once.
    marisa::Agent agent;
    std::vector<uint32_t> id_of, place_of;
};

void serve(Dictionary& set) {
    const std::map<std::string, Outcome (Dictionary::*)(const std::string&)> operations{
        {"contains", &Dictionary::contains},
        {"id", &Dictionary::id},
        {"get", &Dictionary::get<length>},
        {"get-checked", &Dictionary::get<hash>},
        {"iterate", &Dictionary::iterate<length>},
        {"iterate-checked", &Dictionary::iterate<hash>},
    };
    std::string name;
    uint64_t count, width, quota;
    while (std::cin >> name >> count >> width >> quota) {
        std::string queries(count * width, '\0');
        // `ignore` may wait for the byte after the line's end, and `iterate` sends none.
        std::cin.get();
        std::cin.read(&queries[0], queries.size());
        auto operation = operations.find(name);
        if (operation == operations.end()) {
            std::cout << "unsupported" << std::endl;
            continue;
        }
        Outcome done = (set.*operation->second)(queries);
        std::cout << done.elapsed << ' ' << done.units << ' ' << done.checksum << std::endl;
    }
}

}  // namespace

int main(int argc, char** argv) {
    std::ios::sync_with_stdio(false);
    const std::map<std::string, int> settings{
        {"marisa", 0}, {"marisa-fast", MARISA_MIN_NUM_TRIES | MARISA_HUGE_CACHE}};
    std::ifstream input(argc == 4 ? argv[3] : "", std::ios::binary);
    if (!input || !settings.count(argv[2])) {
        std::cerr << "`cargo xtask bench` starts this program, with a suite, a system and an input\n";
        return 2;
    }
    std::string list(input.seekg(0, std::ios::end).tellg(), '\0');
    input.seekg(0).read(&list[0], list.size());
    Dictionary set(list, settings.at(argv[2]));
    serve(set);
}
