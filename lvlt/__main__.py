from lvlt.cli import main

main()
