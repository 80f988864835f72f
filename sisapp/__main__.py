from sisapp.cli import main

main()
