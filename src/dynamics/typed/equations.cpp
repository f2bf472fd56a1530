#include "dynamics/typed/equations.hpp"

#include <algorithm>
#include <numbers>

#include "dynamics/typed/parser.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::dynamics::typed {
namespace {

/// A line NAME = FORMULA, with the lines that continue it.
struct Entry {
  Token name;
  std::vector<Token> formula;  ///< with an end
};
using Sections = std::map<std::string, std::vector<Entry>>;

std::string section_named(std::span<const Token> line, const Sections& so_far) {
  if (line.size() != 3 || !line[2].is("]")) {
    throw line[0].mistake("a section's name stands alone on its line; write it like [equations]");
  }
  const std::vector<std::string> names{"equations", "map",   "parameters",
                                       "noise",     "start", "observe"};
  std::string name = text::lower_case(line[1].text);
  if (std::ranges::count(names, name) == 0) {
    throw line[1].mistake("there is no section [{:.40}]; {}", name, suggestion(name, names));
  }
  if ((name == "map" && so_far.contains("equations")) ||
      (name == "equations" && so_far.contains("map"))) {
    throw line[1].mistake("a model has either [equations] or a [map]; keep one of them");
  }
  return name;
}

void add_line(std::span<const Token> line, std::vector<Entry>& entries) {
  const auto is_equals = [](const Token& token) { return token.is("="); };
  if (!entries.empty() && std::ranges::none_of(line, is_equals)) {
    entries.back().formula.pop_back();
  } else if (line.size() < 2 || line[0].kind != Token::Kind::kName || !line[1].is("=")) {
    throw line[0].mistake("write NAME = FORMULA, with a plain name such as x in place of dx/dt");
  } else {
    for (const Entry& earlier : entries) {
      if (earlier.name.text != line[0].text) continue;
      throw line[0].mistake("'{:.40}' is given on line {} already; keep one", line[0].text,
                            earlier.name.line);
    }
    entries.push_back({line[0], {}});
  }
  std::vector<Token>& formula = entries.back().formula;
  formula.insert(formula.end(), line.begin() + (entries.back().name.line == line[0].line ? 2 : 0),
                 line.end());
  formula.push_back(line.back().end());
}

Sections sections_of(const std::vector<Token>& tokens) {
  Sections sections;
  std::vector<Entry>* entries = nullptr;
  for (auto first = tokens.begin(), last = first; first != tokens.end(); first = last) {
    while (last != tokens.end() && last->line == first->line) ++last;
    if (first->is("[")) {
      entries = &sections[section_named({first, last}, sections)];
    } else if (entries != nullptr) {
      add_line({first, last}, *entries);
    } else {
      throw first->mistake("this line is in no section; begin the model with [equations] or [map]");
    }
  }
  return sections;
}

bool is_read_only_as_angle(const std::string& variable, const std::vector<Entry>& changes) {
  bool is_read = false;
  for (const Entry& entry : changes) {
    int depth = 0;  // of the brackets, from those of the outermost sine or cosine on
    std::string_view previous;
    for (const Token& token : entry.formula) {
      if (token.is("(") && (depth > 0 || previous == "sin" || previous == "cos")) depth += 1;
      if (token.is(")") && depth > 0) depth -= 1;
      previous = token.text;
      if (token.text != variable && token.text != variable + "_j") continue;
      if (depth == 0) return false;
      is_read = true;
    }
  }
  return is_read;
}

/// Gives the names of a model their meaning, section by section.
class Reader {
 public:
  Reader(Equations& equations, const Settings& settings)
      : equations_(&equations),
        settings_(&settings),
        sections_(sections_of(tokens_of(equations.text, equations.name))) {}

  void read() {
    equations_->is_map = sections_.contains("map");
    const std::vector<Entry>& changes = sections_[equations_->is_map ? "map" : "equations"];
    if (changes.empty()) {
      const Token start{Token::Kind::kEnd, "", equations_->name, 1, 1};
      throw start.mistake("there are no equations; write [equations], and then x = FORMULA");
    }
    if (changes.size() > kMostVariables) {
      throw changes[kMostVariables].name.mistake("a model may have {} variables at most; use fewer",
                                                 kMostVariables);
    }
    for (const Entry& entry : changes) equations_->variables.push_back({new_name(entry.name)});
    read_parameters();
    for (const Entry& entry : changes) variable(entry.name).change = of_state(entry.formula, true);
    for (const Entry& entry : sections_["noise"]) {
      variable(entry.name).noise = of_state(entry.formula, true);
    }
    for (const Entry& entry : sections_["start"]) {
      variable(entry.name).start = constant(entry.formula);
    }
    read_observed(sections_["observe"]);
    equations_->may_be_phase =
        sections_["observe"].empty() && is_read_only_as_angle(changes.front().name.text, changes);
  }

 private:
  static std::vector<std::string> names_in(const auto& items) {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const auto& item : items) names.push_back(item.name);
    return names;
  }

  static std::optional<int> index_of(std::string_view name, const auto& items) {
    const auto item = std::ranges::find_if(items, [&](const auto& it) { return it.name == name; });
    if (item == items.end()) return std::nullopt;
    return static_cast<int>(item - items.begin());
  }

  const std::string& new_name(const Token& token) const {
    const std::string& name = token.text;
    const std::string taken = name == "c"                             ? worded("`coupling`")
                              : name == "t"                           ? "the time"
                              : name == "degree"                      ? "a node's number of inputs"
                              : name == "pi"                          ? "3.14159..."
                              : name.ends_with("_j")                  ? "a neighbour's value"
                              : index_of(name, equations_->variables) ? "a variable"
                                                                      : "";
    if (taken.empty()) return name;
    throw token.mistake("'{:.40}' stands for {} already; choose another name", name, taken);
  }

  Variable& variable(const Token& name) const {
    std::vector<Variable>& variables = equations_->variables;
    if (const auto index = index_of(name.text, variables)) return variables[*index];
    throw name.mistake("there is no variable '{:.40}'; {}", name.text,
                       suggestion(name.text, names_in(variables)));
  }

  void read_parameters() {
    for (const Entry& entry : sections_["parameters"]) {
      Parameter parameter{new_name(entry.name), constant(entry.formula)};
      if (settings_->overrides.contains(parameter.name)) {
        const std::string origin = worded("the value of `set {}`", parameter.name);
        std::vector<Token> tokens = tokens_of(settings_->overrides.at(parameter.name), origin);
        tokens.push_back(tokens.empty() ? Token{Token::Kind::kEnd, "", origin, 1, 1}
                                        : tokens.back().end());
        parameter.value = constant(tokens);
      }
      equations_->parameters.push_back(std::move(parameter));
    }
    for (const auto& [name, value] : settings_->overrides) {
      if (index_of(name, equations_->parameters)) continue;
      throw bad_option("`set {:.40}` names no parameter of {}; {}", name, equations_->name,
                       name == "c" ? worded("use `coupling`")
                                   : suggestion(name, names_in(equations_->parameters)));
    }
  }

  void read_observed(const std::vector<Entry>& entries) {
    equations_->observed = equations_->formulas.input(Source::kVariable, 0);
    for (const Entry& entry : entries) {
      if (&entry != &entries.front() ||
          (entry.name.text != "signal" && entry.name.text != "phase")) {
        throw entry.name.mistake(
            "[observe] has one line; write signal = FORMULA, or phase = FORMULA");
      }
      equations_->is_phase = entry.name.text == "phase";
      equations_->observed = of_state(entry.formula, false);
    }
  }

  Formula constant(std::span<const Token> tokens) {
    const auto value_of = [&](const Token& name, bool /*within_sum*/) {
      const Formula value = named(name, false);
      if (!equations_->formulas[value].varies) return value;
      throw name.mistake(
          "'{:.40}' changes with time; use only numbers, distributions and "
          "parameters here",
          name.text);
    };
    return parse_formula(tokens, {.value_of = value_of, .allows_draws = true}, *equations_);
  }

  Formula of_state(std::span<const Token> tokens, bool allows_sums) {
    const auto value_of = [&](const Token& name, bool within_sum) {
      return named(name, within_sum);
    };
    return parse_formula(tokens, {value_of, allows_sums}, *equations_);
  }

  std::optional<Formula> find(std::string_view name, bool of_neighbour) {
    Formulas& formulas = equations_->formulas;
    if (const auto index = index_of(name, equations_->variables)) {
      return formulas.input(Source::kVariable, *index, of_neighbour);
    }
    if (const auto index = index_of(name, equations_->parameters)) {
      equations_->parameters[*index].is_used = true;
      const Formula value = equations_->parameters[*index].value;
      if (formulas.number_in(value)) return value;
      return formulas.input(Source::kParameter, *index, of_neighbour);
    }
    if (name == "degree") return formulas.input(Source::kDegree, 0, of_neighbour);
    if (of_neighbour) return std::nullopt;
    if (name == "t") return formulas.input(Source::kTime);
    if (name == "pi") return formulas.number(std::numbers::pi);
    if (name != "c") return std::nullopt;
    equations_->uses_coupling = true;
    return formulas.number(settings_->coupling);
  }

  Formula named(const Token& token, bool within_sum) {
    const std::string_view name = token.text;
    const std::string_view stem = name.substr(0, name.size() - 2);
    const bool of_neighbour = name.ends_with("_j");
    if (within_sum && name == "degree") {
      // A node without inputs has no term, but a separated sum would still divide by its degree.
      return equations_->formulas.call(Function::kMax, *find(name, false), Formulas::kOne);
    }
    if (const auto value = find(of_neighbour ? stem : name, of_neighbour)) {
      if (within_sum || !of_neighbour) return *value;
      throw token.mistake("'{:.40}' is a neighbour's value; put it within sum(...)", name);
    }
    if (name.ends_with("_i") && find(stem, false)) {
      throw token.mistake("'{:.40}' is not known; write {:.40} for a node's own value", name, stem);
    }
    const std::vector<Entry>& parameters = sections_["parameters"];
    if (std::ranges::any_of(parameters, [&](const Entry& it) { return it.name.text == name; })) {
      throw token.mistake("'{:.40}' has no value yet; define it on an earlier line", name);
    }
    if (name == "sigma" || name == "\u03c3") {
      throw token.mistake(
          "'{}' is not in [parameters]; leave it out of [noise], whose amplitudes are multiplied "
          "by the root of `noise` already",
          name);
    }
    std::vector<std::string> names = names_in(equations_->variables);
    for (const Parameter& parameter : equations_->parameters) names.push_back(parameter.name);
    names.emplace_back("degree");
    for (std::string& known : names) known += of_neighbour ? "_j" : "";
    if (!of_neighbour) names.insert(names.end(), {"c", "t", "pi"});
    throw token.mistake("'{:.40}' is no variable, and is not in [parameters]; {}", name,
                        suggestion(name, names));
  }

  Equations* equations_;
  const Settings* settings_;
  Sections sections_;
};

}  // namespace

int Equations::channels() const {
  return static_cast<int>(variables.size() -
                          std::ranges::count(variables, Formulas::kZero, &Variable::noise));
}

bool Equations::has_multiplicative_noise() const {
  const auto reads_state = [&](Formula part) {
    const Expression input = formulas[part];
    return input.kind == Expression::Kind::kInput && input.varies && input.source != Source::kTime;
  };
  return std::ranges::any_of(variables, [&](const Variable& variable) {
    return std::ranges::any_of(formulas.parts_of({variable.noise}), reads_state);
  });
}

std::vector<int> Equations::observed_variables() const {
  std::vector<int> indices;
  for (const Formula part : formulas.parts_of({observed})) {
    const Expression input = formulas[part];
    if (input.kind == Expression::Kind::kInput && input.source == Source::kVariable) {
      indices.push_back(input.index);
    }
  }
  return indices;
}

Equations read_equations(std::string name, std::string text, const Settings& settings) {
  if (text.size() > kMostBytes) {
    throw too_large("{} is longer than the {} bytes that a model may have", name, kMostBytes);
  }
  Equations equations{std::move(name), std::move(text)};
  Reader(equations, settings).read();
  return equations;
}

}  // namespace noise2net::dynamics::typed
