#include "faceScheme.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(faceScheme, 0);
defineRunTimeSelectionTable(faceScheme, context);


autoPtr<faceScheme> faceScheme::New
(
    const dictionary& numerics,
    const context& given
)
{
    return
        selectType(*contextConstructorTablePtr_, numerics, "faceConductivity")
        (
            given
        );
}

} // End namespace richards
} // End namespace Foam
