#include "numericalControls.H"
#include "Enum.H"

Foam::richards::numericalControls::numericalControls
(
    const dictionary& numerics,
    const dictionary& fvSolution
)
:
    skewCorrection(numerics.getOrDefault("skewCorrection", true)),
    tolerance(numerics.get<scalar>("tolerance")),
    maxIterations(numerics.get<label>("maxIterations")),
    adjointTolerance(numerics.get<scalar>("adjointTolerance")),
    gradedSteps(numerics.get<label>("steps")),
    timeTolerance(numerics.get<scalar>("timeTolerance")),
    maxDeltaT(numerics.getOrDefault<scalar>("maxDeltaT", GREAT)),
    maxSteps(numerics.get<label>("maxSteps"))
{
    enum solverName { Newton, Picard };
    newton = Newton == Enum<solverName>
    ({
        {Newton, "Newton"},
        {Picard, "Picard"}
    }).get("solver", numerics);

    enum timeSchemeName { backward, Euler };
    secondOrder = backward == Enum<timeSchemeName>
    ({
        {backward, "backward"},
        {Euler, "Euler"}
    }).get("timeScheme", numerics);

    stepControl = Enum<stepRule>
    ({
        {stepRule::error, "error"},
        {stepRule::iterationCount, "iterationCount"},
        {stepRule::graded, "graded"}
    }).get("stepControl", numerics);

    const dictionary linear
    (
        fvSolution.subOrEmptyDict("solvers").subOrEmptyDict("h")
    );
    linearTolerance = linear.getOrDefault<scalar>("relTol", 0.01);
    maxLinearIterations = linear.getOrDefault<label>("maxIter", 1000);
}
