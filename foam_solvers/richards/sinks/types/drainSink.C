#include "cellSink.H"
#include "addToRunTimeSelectionTable.H"
#include "fieldIO.H"

namespace Foam
{
namespace richards
{
namespace cellSinks
{

//- Takes liquid from each of its cells whose head h is above a threshold:
//
//      outflow = conductance*(h - threshold)
//
//  A cell that lies within the drain is held there, by a conductance far above
//  that of any face. Any other has a well index [m] for each material, which is
//  multiplied by K0 along x and by the mean relative conductivity between h and
//  the drain's own "head". The fields are made by foamopt/foam/drains.py.
class drain : public cellSink
{
    static constexpr scalar stiffness = 1e3;

    const PtrList<material>& materials_;
    const scalar head_;

    // For each of its cells
    scalarList thresholds_;     // [m]
    scalarList holding_;        // [m2/s]
    List<scalarList> indices_;  // by material [m]

    //- Of cells[i] if it were all of one conductor [m2/s], and its slope by h
    sloped conductance(const label i, const material& one, const scalar h) const
    {
        label which = 0;
        while (&one != &materials_[which] && &one != &materials_[which].drying())
        {
            ++which;
        }
        const scalar saturated = indices_[i][which]*one.K0().xx();
        const twoSided mean =
            meanOverHeads(one(h).conductivity, one(head_).conductivity, head_ - h);

        return {saturated*mean.value, saturated*mean.byOwn};
    }

public:

    TypeName("drain");

    drain(const dictionary& dict, const cellGraph& graph, const porousMedium& medium)
    :
        materials_(medium.materials()),
        head_(dict.get<scalar>("head"))
    {
        const auto read = [&](const std::string& part)
        {
            return readCellValues(graph.mesh(), dict.get<word>("fields") + '.' + part);
        };
        const scalarList isHeld(read("held")), thresholds(read("threshold"));

        scalar K0 = 0;
        List<scalarList> indices;
        for (const material& one : materials_)
        {
            K0 = max(K0, one.largestK0());
            indices.append(read("wellIndex." + one.name()));
        }

        DynamicList<label> tapped;
        forAll(isHeld, cell)
        {
            const auto draws = [&](const scalarList& index) { return index[cell] > 0; };
            if (isHeld[cell] || std::any_of(indices.begin(), indices.end(), draws))
            {
                tapped.append(cell);
            }
        }

        cells = tapped;
        thresholds_ = scalarList(thresholds, cells);
        holding_.setSize(cells.size());
        indices_.setSize(cells.size());
        forAll(cells, i)
        {
            const label cell = cells[i];
            scalar shape = 0;
            graph.forLinks
            (
                cell,
                [&](const label link, label) { shape += graph.links()[link].shape; }
            );
            shape = shape > 0 ? shape : cbrt(graph.volumes()[cell]);
            holding_[i] = isHeld[cell]*stiffness*K0*shape;
            for (const scalarList& index : indices)
            {
                indices_[i].append(index[cell]);
            }
        }
    }

    sloped outflow(const label i, const scalar h, const scalar, const mixture& mix)
        const override
    {
        const scalar drive = h - thresholds_[i];
        if (drive <= 0)
        {
            return {0, 0};
        }

        const scalar drift = mix.drift
        (
            cells[i],
            [&](const material& one) { return conductance(i, one, h).value; }
        );
        sloped total{holding_[i], drift};
        forAll(mix.conductors(), j)
        {
            const scalar weight = mix.weights(cells[i])[j];
            const sloped part = conductance(i, *mix.conductors()[j], h);
            total.value += weight*part.value;
            total.slope += weight*part.slope;
        }
        return {total.value*drive, total.value + total.slope*drive};
    }

    void addByWeight
    (
        const label i,
        const scalar h,
        const mixture& mix,
        const scalar worth,
        scalar* byWeight
    ) const override
    {
        const scalar drive = max(h - thresholds_[i], scalar(0));
        forAll(mix.conductors(), j)
        {
            byWeight[j] += worth*drive*conductance(i, *mix.conductors()[j], h).value;
        }
    }
};

defineTypeNameAndDebug(drain, 0);
addToRunTimeSelectionTable(cellSink, drain, dictionary);

} // End namespace cellSinks
} // End namespace richards
} // End namespace Foam
