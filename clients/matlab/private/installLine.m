function line = installLine(verb)
%INSTALLLINE The line that installs or updates the command.
line = ['dotnet pack && dotnet tool ' verb ' --global Gainsmith --add-source artifacts'];
end
