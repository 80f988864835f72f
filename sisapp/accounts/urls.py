from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from sisapp.accounts import views

urlpatterns = [
    path("login/", views.Login.as_view(), name="login"),
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("account/password/", views.ChangePassword.as_view(), name="password-change"),
    path("password/", login_not_required(views.ForgotPassword.as_view()), name="password-forgot"),
    path("password/<uidb64>/<token>/", views.SetPassword.as_view(), name="password-set"),
]

if settings.OIDC_RP_CLIENT_ID:
    from mozilla_django_oidc.views import OIDCAuthenticationRequestView

    from sisapp.accounts.oidc import Callback

    start = login_not_required(OIDCAuthenticationRequestView.as_view())
    callback = login_not_required(Callback.as_view())
    urlpatterns += [
        path("oidc/start/", start, name="oidc_authentication_init"),
        path("oidc/callback/", callback, name="oidc_authentication_callback"),
    ]
