#include "linear/transform/symbols.hpp"

namespace ffed {
namespace {

// So far above the shift that the mass which stands in for none has no effect.
constexpr double kMasslessRate = 0x1p60;

bool AllFinite(const ModeTable &table) {
  return std::isfinite(Sum(table.data(), static_cast<Index>(table.size())));
}

class SymbolWriter {
 public:
  SymbolWriter(const MeanStencils &stencils, const std::vector<LoneRow> &lone_rows, ModalSystem &modes)
      : stencils_(stencils),
        lone_rows_(lone_rows),
        modes_(modes),
        constraints_(modes.constraints),
        fields_(static_cast<Index>(stencils.jacobian.size())),
        waves_(modes.Length() - static_cast<Index>(lone_rows.size())) {}

  bool Write(double shift, bool couples) {
    SortFields(couples);
    for (DifferentialField &field : modes_.differential)
      Symbol(stencils_.jacobian[field.field][field.field], 0, field.rate);
    bool regular = EliminateConstraints(shift);
    for (DifferentialField &field : modes_.differential) regular = DivideByMass(field, shift) && regular;
    return regular;
  }

 private:
  // The lone rows' entries are set to at_lone_rows.
  void Symbol(const MeanStencil &stencil, double at_lone_rows, ModeTable &table) const {
    table.resize(modes_.Length());
    stencil.Symbol(modes_.GetTransform().Axes(), table.data());
    std::fill(table.begin() + waves_, table.end(), at_lone_rows);
  }

  template <typename Visit>
  void ForEachLoneRow(Index field, Visit visit) const {
    for (size_t k = 0; k < lone_rows_.size(); ++k) {
      if (lone_rows_[k].entry % fields_ == field) visit(lone_rows_[k], waves_ + static_cast<Index>(k));
    }
  }

  void SortFields(bool couples) {
    constraints_.fields.clear();
    size_t count = 0;
    for (Index field = 0; field < fields_; ++field) {
      if (couples || (!stencils_.mass.empty() && stencils_.mass[field].Size() == 0)) {
        constraints_.fields.push_back(field);
        continue;
      }
      if (count == modes_.differential.size()) modes_.differential.emplace_back();
      modes_.differential[count++].field = field;
    }
    modes_.differential.resize(count);
  }

  // Sets the block of J with the given rows and columns. Lone rows have none of it.
  void Block(const std::vector<Index> &rows, const std::vector<Index> &columns, ModeTables &block) const {
    block.resize(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      block[i].resize(columns.size());
      for (size_t j = 0; j < columns.size(); ++j)
        Symbol(stencils_.jacobian[columns[j]][rows[i]], rows[i] == columns[j] ? 1 : 0, block[i][j]);
    }
  }

  // Sets Jaa^-1, and turns -Jda and Jad into their products with it, mode by mode.
  bool EliminateConstraints(double shift) {
    const std::vector<Index> &algebraic = constraints_.fields;
    if (algebraic.empty()) return true;
    std::vector<Index> differential;
    for (const DifferentialField &field : modes_.differential) differential.push_back(field.field);
    Block(algebraic, algebraic, constraints_.inverse);
    Block(differential, algebraic, constraints_.feedback);
    Block(algebraic, differential, constraints_.response);
    for (size_t a = 0; a < algebraic.size(); ++a) {
      ModeTable &diagonal = constraints_.inverse[a][a];
      ModeTable mass(diagonal.size(), 1);
      if (!stencils_.mass.empty()) Symbol(stencils_.mass[algebraic[a]], 0, mass);
      for (size_t k = 0; k < mass.size(); ++k) diagonal[k] += shift * mass[k];
      ForEachLoneRow(algebraic[a],
                     [&](const LoneRow &row, Index k) { diagonal[k] = row.jacobian + shift * row.mass; });
    }
    for (size_t a = 0; a < algebraic.size(); ++a) Pivot(a);
    return std::all_of(constraints_.inverse.begin(), constraints_.inverse.end(),
                       [](const auto &row) { return std::all_of(row.begin(), row.end(), AllFinite); });
  }

  // One exchange step of Gauss and Jordan on [Jaa Jad; Jda Jdd], of which Jdd has only its diagonal. Each
  // constraint must determine its own field, as a chemical potential's does.
  void Pivot(size_t p) {
    const Index length = modes_.Length();
    ModeTables &inverse = constraints_.inverse;
    ModeTables &response = constraints_.response;
    ModeTables &feedback = constraints_.feedback;
    ModeTable &pivot = inverse[p][p];
    for (double &value : pivot) value = 1 / value;
    const auto subtract = [&](const ModeTable &left, const ModeTable &right, ModeTable &from) {
      AddScaledModes(length, -1, left.data(), right.data(), from.data());
    };
    const auto scale = [&](double sign, ModeTable &table) {
      ScaleModes(length, sign, pivot.data(), table.data());
    };
    const size_t count = inverse.size();
    for (size_t b = 0; b < count; ++b) {
      if (b != p) scale(1, inverse[p][b]);
    }
    for (ModeTable &table : response[p]) scale(1, table);
    for (size_t a = 0; a < count; ++a) {
      if (a == p) continue;
      for (size_t b = 0; b < count; ++b) {
        if (b != p) subtract(inverse[a][p], inverse[p][b], inverse[a][b]);
      }
      for (size_t f = 0; f < feedback.size(); ++f) subtract(inverse[a][p], response[p][f], response[a][f]);
      scale(-1, inverse[a][p]);
    }
    for (size_t f = 0; f < feedback.size(); ++f) {
      for (size_t b = 0; b < count; ++b) {
        if (b != p) subtract(feedback[f][p], inverse[p][b], feedback[f][b]);
      }
      subtract(feedback[f][p], response[p][f], modes_.differential[f].rate);
      scale(-1, feedback[f][p]);
    }
  }

  bool DivideByMass(DifferentialField &field, double shift) {
    field.inverse_mass.clear();
    field.typical_mass = 1;
    if (!stencils_.mass.empty()) {
      const MeanStencil &mass = stencils_.mass[field.field];
      field.typical_mass = mass.Size();
      Symbol(mass, mass({0, 0, 0}), field.inverse_mass);
      for (double &value : field.inverse_mass) value = value * mass({0, 0, 0}) > 0 ? 1 / value : kNaN;
      ScaleModes(modes_.Length(), 1, field.inverse_mass.data(), field.rate.data());
    }
    ForEachLoneRow(field.field, [&](const LoneRow &row, Index k) {
      field.rate[k] = row.mass != 0 ? row.jacobian / row.mass : kMasslessRate * shift;
      if (!field.inverse_mass.empty())
        field.inverse_mass[k] = row.mass != 0 ? 1 / row.mass : field.rate[k] / row.jacobian;
    });
    return AllFinite(field.rate);
  }

  const MeanStencils &stencils_;
  const std::vector<LoneRow> &lone_rows_;
  ModalSystem &modes_;
  Constraints &constraints_;
  Index fields_;
  Index waves_;
};

}  // namespace

bool SetSymbols(const MeanStencils &stencils, const std::vector<LoneRow> &lone_rows, double shift,
                bool couples, ModalSystem &modes) {
  return SymbolWriter(stencils, lone_rows, modes).Write(shift, couples);
}

}  // namespace ffed
